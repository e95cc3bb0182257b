"""Reading answers, studies and participant files as people save them. All data is synthetic."""

import io
import json
import re
import zipfile
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from random import Random

import pytest
from answer_tables import delimited, table, workbook
from gothrough.gothrough_addon import texts
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.study import protocol
from gothrough.gothrough_addon.study.scoring import spreadsheets, sus
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.once

GIVEN = [
    [5, 2, 4, 1, 4, 2, 5, 1, 3, 2],
    [3, 3, 4, 3, 3, 2, 4, 3, 3, 4],
    [1, 5, 2, 4, 1, 5, 2, 3, 1, 4],
]
SCORES = [82.5, 55.0, 15.0]
WORDS = [[sus.CHOICES[value - 1] for value in row] for row in GIVEN]
QS = [f"Q{number}" for number in range(1, 11)]
FIRST_VERSION = Path(__file__).parents[2] / "stored" / "synthetic-participant-1.json"


def qualtrics(rows, with_ids, texts=sus.STATEMENTS):
    names = [
        "StartDate",
        "Status",
        "Progress",
        "ResponseId",
        "Q1",
        *(f"Q2_{n}" for n in range(1, 11)),
    ]
    words = ["Start Date", "Response Type", "Progress", "Response ID", "How old are you?"]
    words += [f"Rate each,\nplease - {text}" for text in texts]
    ids = [[json.dumps({"ImportId": name}) for name in names]] * with_ids
    data = [["2026-01-01 10:00:00", 0, 100, f"R_{i}", 3, *row] for i, row in enumerate(rows)]
    return [names, words, *ids, *data]


NAMED = [
    text.replace("this system", "Mine").replace("the system", "Mine") for text in sus.STATEMENTS
]
GOOGLE = table(
    [("Timestamp", "2026/01/01 10:00:00 AM GMT"), ("How frequently do you use Blender?", 2)],
    [f"Rate it [{text}]" for text in NAMED],
    WORDS,
    [("Any comments?", 'Two, "quoted"\nlines; é')],
)
MICROSOFT = table(
    [("ID", 1), ("Start time", datetime(2026, 1, 1)), ("Email", "anonymous"), ("Name", None)],
    [f"{mark}{text}\xa0" for text in sus.STATEMENTS for mark in ("", "Points - ", "Feedback - ")],
    [[cell for value in row for cell in (str(value), 1, None)] for row in GIVEN],
)
TOOLKIT = table([], [f"Question {n}" for n in range(1, 11)], GIVEN, [("System", "Mine")])
PLAIN = table([("Participant", "S1")], QS, GIVEN)

FORMS = {
    "google csv": GOOGLE,
    "google xlsx": workbook(Responses=GOOGLE),
    "microsoft xlsx": workbook(Sheet1=MICROSOFT),
    "qualtrics csv": qualtrics(WORDS, True),
    "qualtrics tsv": delimited(qualtrics(GIVEN, True), "\t").encode("utf-16"),
    "qualtrics xlsx": workbook(Sheet0=qualtrics(GIVEN, False)),
    "qualtrics translated": workbook(Sheet0=qualtrics(GIVEN, False, ["Aussage"] * 10)),
    "toolkit": delimited(TOOLKIT, ";"),
    "excel with its separator": "\ufeffsep=;\r\n" + delimited(PLAIN, ";"),
    "decimal commas": delimited([QS, *([f"{v},0" for v in row] for row in GIVEN)], ";"),
    "exponents": [QS, *([f"{v}.00E+00" for v in row] for row in GIVEN)],
    "another order": [row[::-1] for row in GOOGLE],
    "numbers in another order": [row[::-1] for row in PLAIN],
    "numbered translation": [[f"{n}. Aussage über 3D" for n in range(1, 11)], *GIVEN],
    "numbers alone": [list(range(1, 11)), *GIVEN],
    "two scales": table([(q, 4) for q in QS], [f"SUS_{n:02}" for n in range(1, 11)], GIVEN),
    "a text as the eleventh": table([], QS, GIVEN, [("Q11", "Fine")]),
    "labelled": [QS, *([f"{v} - {sus.CHOICES[v - 1]}" for v in row] for row in GIVEN)],
    "joined files": [*PLAIN[:2], PLAIN[0], *PLAIN[2:]],
    "a cover sheet": workbook(About=[["Notes"]], Data=[["Title"], [], *PLAIN], Blank=[]),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_forms_that_surveys_are_saved_in(read, form):
    assert read(FORMS[form]).scores == SCORES


@given(
    rows=st.sampled_from([GOOGLE, TOOLKIT, qualtrics(WORDS, True)]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    case=st.sampled_from([str, str.upper, str.lower]),
    title=st.sampled_from([[], [["Results; by far, the best"], []], [["SUS", *[""] * 14]]]),
    gap=st.sampled_from([[], [[]], [[""] * 14]]),
)
def test_how_a_file_is_saved_changes_nothing(
    tmp_path, rows, encoding, separator, ending, case, title, gap
):
    cased = [[f" {case(str(cell))} ".replace("\n", ending) for cell in row] for row in rows]
    spaced = [*title, *(one for row in cased for one in (row, *gap))]
    (tmp_path / "a.csv").write_bytes(delimited(spaced, separator, ending).encode(encoding))
    found = gather([tmp_path / "a.csv"], ReadOptions())
    assert found.scores == SCORES
    if rows is GOOGLE:
        assert found.responses[0].comment == case(GOOGLE[1][-1])


def test_groups_systems_and_other_columns(read):
    header = ["Name", "Experience", "system", "Which site?", *QS]
    labels = [["x", "Café", "A", "N"], ["y", " CAFE\u0301", "B", "N"], ["z", "", "B", "S"]]
    rows = [header, *([*own, *row] for own, row in zip(labels, GIVEN, strict=True))]
    found = read(rows)
    assert {k: v.mean for k, v in found.groups.items()} == {"Café": 68.75, "(not given)": 15}
    assert {k: v.n for k, v in found.systems.items()} == {"A": 1, "B": 2}
    assert [one.participant for one in found.responses] == ["#1", "#2", "#3"]
    assert list(read(rows, by="site").groups) == list(read(rows, by="D").groups) == ["N", "S"]


def test_a_code_page_is_never_guessed_in_silence(read):
    text = delimited(table([("Group", "Новые")], QS, GIVEN))
    assert "--encoding" in read(text.encode("cp1251")).notes[0]
    assert list(read(text.encode("cp1251"), encoding="cp1251").groups) == ["Новые"]
    assert list(read(text.encode() + b"\xff").groups) == ["Новые"]


@pytest.mark.parametrize(
    "cell", ["", 0, 6, -1, 3.5, "n/a", "4 or 5", "1 - Agree", "TRUE", "agreee"]
)
@pytest.mark.parametrize("save", [delimited, lambda rows: workbook(Data=rows)])
def test_a_bad_answer_is_named_by_row_and_column(read, cell, save):
    rows = [["Title"], [], *(list(row) for row in PLAIN)]
    rows[4][3] = cell
    with pytest.raises(UserError, match=r'file 0".*row 5, column D \("Q3"\): '):
        read(save(rows))
    rest = read(save(rows), skip_incomplete=True)
    assert rest.scores == [SCORES[0], SCORES[2]]
    assert "row 5, column D" in rest.notes[0]


def packed(**parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name.replace("_", "/"), content)
    return stream.getvalue()


SWAPPED = [sus.STATEMENTS[1], sus.STATEMENTS[0], *"abcdefgh"]
REFUSED = {
    "--columns B-K or C-L": [["x", *row, 4] for row in GIVEN],
    "more than ten numbered": table([], QS, GIVEN, [("Q11", 4)]),
    "both begin a set": table([(f"A{n}", 4) for n in range(1, 11)], QS, GIVEN),
    "could both be statement 1": [row * 2 for row in (sus.STATEMENTS, *GIVEN)],
    "words of statement 10": [row[:9] for row in (sus.STATEMENTS, *GIVEN)],
    "is numbered 1 but": [[f"{q} {text}" for q, text in zip(QS, SWAPPED, strict=True)], *GIVEN],
    "more than five steps": [QS, *WORDS, ["Somewhat agree"] * 10],
    "row 3 has more cells": delimited(PLAIN).replace("S1,3", "S1,2,3"),
    "line 3: a quote": delimited(PLAIN).replace("S1,3", '"S1,3'),
    "choose one with --sheet": workbook(Monday=PLAIN, Tuesday=PLAIN[:2]),
    "is empty": "\n\n",
    "no row with ten answers": [QS],
    "old .xls": bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500),
    "not a CSV": b"\x89PNG\r\n" + bytes(30) + bytes(range(256)),
    "damaged or incomplete": workbook(Data=PLAIN)[:2000],
    "is a damaged .xlsx": packed(xl_workbook="<"),
    "not an .xlsx": packed(content="text"),
    "not a GoThrough participant": '{"n": 3}',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_ambiguous_or_broken_file_is_refused_with_its_cause(read, cause):
    with pytest.raises(UserError, match=re.escape(cause)) as refusal:
        read(REFUSED[cause])
    assert "file 0" in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_options_settle_what_is_ambiguous(read):
    assert read(REFUSED["--columns B-K or C-L"], columns="b-k").scores == SCORES
    assert read(REFUSED["both begin a set"], columns="K,L,M-T").scores == SCORES
    assert read(REFUSED["choose one with --sheet"], sheet="tuesday").scores == SCORES[:1]
    for options in ({"columns": "A-C"}, {"by": "Age"}, {"encoding": "runes"}):
        with pytest.raises(UserError, match=next(iter(options.values()))):
            read(PLAIN, **options)


def test_what_is_past_a_limit_is_refused(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(texts.LARGEST_FILE + 1)
    with pytest.raises(UserError, match="limit of 20 MB"):
        gather([tmp_path / "huge.csv"], ReadOptions())
    with pytest.raises(UserError, match="unpacks to more than the limit of 100 MB"):
        read(packed(xl_workbook=bytes(spreadsheets.LARGEST_UNPACKED + 1)))
    with pytest.raises(UserError, match="limit of 100,000 rows"):
        read("a\n" * (spreadsheets.MOST_ROWS + 1))
    with pytest.raises(UserError, match="limit of 5,000,000 cells"):
        read(workbook(Wide=[{"XFD": 1}] * 400))


def test_repeated_tables_and_rows_count_once_but_equal_answers_twice(read):
    first, second = qualtrics(GIVEN[:2], True), qualtrics(GIVEN, True)
    assert read(first, second, first).scores == SCORES
    assert read([QS, GIVEN[0], GIVEN[0]], [QS, *GIVEN]).scores == SCORES[:1] * 2 + SCORES


def participant(**changes):
    return json.dumps(json.loads(FIRST_VERSION.read_text()) | changes)


def test_a_participant_file_of_the_first_version_opens(read):
    found = gather([FIRST_VERSION], ReadOptions())
    assert (found.scores, found.synthetic, list(found.groups)) == ([82.5], True, ["First-timer"])
    assert found.responses[0].comment == "Synthetic comment: café"
    played = found.records[0].tasks[7]
    assert (played.seconds, played.crossings[0].entry, played.frames) == (
        1.6204,
        "Portal",
        [(50, 21)],
    )
    assert (played.route[0].points[0], len(played.maps[0].doors)) == ((0.17, -3, 2.33, 0), 2)
    assert read(participant(added_later=1).encode("utf-16")).records == found.records


def test_files_from_several_machines_merge(read, tmp_path):
    early = participant(revision=4, answers=[5], finished=False)
    other = participant(code="P-2", answers=GIVEN[1])
    stopped = participant(code="P-3", answers=[], finished=False)
    found = read(early, other, participant(), early, stopped, participant(), PLAIN[:1] + PLAIN[3:])
    assert found.scores == SCORES
    assert found.notes == ("P-3 stopped with 0 of ten answers: no score.",)
    assert found.tasks[0].done == 3
    with pytest.raises(UserError, match="Nobody has answered all ten"):
        read(stopped)
    with pytest.raises(UserError, match="neither is an earlier copy"):
        read(participant(), participant(answers=GIVEN[1]))

    for name, text in {
        "a/1.json": other,
        "b/c/2.JSON": other,
        "._1.json": "",
        "x.json": "[]",
    }.items():
        (tmp_path / "all" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "all" / name).write_text(text)
    assert gather([tmp_path / "all"], ReadOptions()).scores == [55]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda: participant(version=3), "newer GoThrough"),
        (lambda: participant(answers=[6] * 10), "answer 1 is 6"),
        (lambda: participant(answers=[1] * 9), "9 answers"),
        (lambda: participant(code="../x"), "not a participant's code"),
        (lambda: participant(tasks=[{"title": "x"}]), "tasks 1: goal is missing"),
        (lambda: participant().replace("1.6204", "NaN"), "tasks 8: seconds must be a number"),
        (lambda: participant()[:900], "damaged"),
    ],
)
def test_a_damaged_participant_file_is_named(read, text, cause):
    with pytest.raises(UserError, match=f'file 0".*{cause}'):
        read(text())


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_a_study_as_notepad_saves_it(tmp_path, encoding, ending):
    text = protocol.BUILT_IN.read_text().replace("pair-linked", "Pair Linked")
    (tmp_path / "s.toml").write_bytes(text.replace("\n", ending).encode(encoding))
    assert protocol.read(tmp_path / "s.toml") == protocol.read(protocol.BUILT_IN)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("groups =", "group =", 'did you mean "groups"'),
        ('"pair-linked"', '"pair"', "task 7: done must be one of"),
        ('"pair-linked"', '"portal-crossed"', "task 7: places does not go with"),
        ('"Blue Frame", ', "", "task 7: places must name two"),
        ("within = 0.5", 'within = "near"', "task 7: within must be a number"),
        ("within = 0.5", "within = 0", "task 7: within must be more than 0"),
        ('"library-opened"', '"portal-crossed"', 'task 3: .* after "level-opened"'),
        ('"Moderate"', '"new user"', "twice"),
        ('level = "study-room"', "", "level is missing"),
        ("bare = true", "bare = yes", "line 7"),
        ("Introduction", "Présentation", "line 22, is not UTF-8"),
    ],
)
def test_a_mistake_in_a_study_is_named(tmp_path, old, new, cause):
    text = protocol.BUILT_IN.read_text().replace(old, new)
    (tmp_path / "s.toml").write_text(text, encoding="cp1252")
    with pytest.raises(UserError, match=f"s.toml.*{cause}"):
        protocol.read(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('title =\xa0"A"', "line 1, column 8.*no-break space"),
        ("title = “A”", "left double quotation mark"),
        ("```toml", 'line 1.*in "```toml"'),
        (
            f'title = 0x{"f" * 5000}\nconsent = ""\nlevel = ""',
            "title must be text, not one so large",
        ),
        (f"title = {'9' * 5000}", "is not a study"),
        (f"title = {'[' * 5000}", "nested too deeply"),
    ],
    ids=range(6),
)
def test_what_a_word_processor_or_an_accident_puts_in_a_study_is_named(tmp_path, line, cause):
    (tmp_path / "s.toml").write_text(line, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        protocol.read(tmp_path / "s.toml")


@pytest.mark.parametrize("start", [b'sep="\n', b"sep= \n", b"PK\x03\x04"])
def test_damaged_tables_are_bad_input_and_never_a_bug(read, start):
    whole, random = workbook(Data=PLAIN), Random(1)
    for _ in range(60 if start.startswith(b"PK") else 1):
        damaged = bytearray(whole)
        for _ in range(4):
            damaged[-random.randrange(1, 600)] = random.randrange(256)
        with suppress(UserError):
            assert read(start + bytes(damaged[4:])).scores == SCORES

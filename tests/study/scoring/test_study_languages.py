"""Answers in other languages, and the other scales, from survey tools. All data is synthetic."""

import json
import unicodedata

import pytest
from answer_tables import delimited, table, workbook
from gothrough.gothrough_addon.study.scoring import agreement, likert, sus

pytestmark = pytest.mark.once

GIVEN = [
    [5, 2, 4, 1, 4, 2, 5, 1, 3, 2],
    [3, 3, 4, 3, 3, 2, 4, 3, 3, 4],
    [1, 5, 2, 4, 1, 5, 2, 3, 1, 4],
]
SCORES = [82.5, 55.0, 15.0]
QS = [f"Q{number}" for number in range(1, 11)]
HEADINGS = [f"Väite {letter}" for letter in "abcdefghij"]
SCALES = [
    "Stimme überhaupt nicht zu/Stimme nicht zu/Weder noch/Stimme zu/Stimme voll und ganz zu",
    "Trifft gar nicht zu/Trifft eher nicht zu/Teils-teils/Trifft eher zu/Trifft völlig zu",
    "Ich stimme ueberhaupt nicht zu/Ich stimme nicht zu/Neutral/Ich stimme zu/Ich stimme voll zu",
    "Muy en desacuerdo/Algo en desacuerdo/Ni de acuerdo, ni en desacuerdo/Algo de acuerdo/"
    "Muy de acuerdo",
    "Pas du tout d’accord/Plutôt en désaccord/Ni en accord ni en désaccord/Plutôt d’accord/"
    "Entièrement d’accord",
    "Per nulla d'accordo/Non sono d'accordo/Né d'accordo né in disaccordo/Sono d'accordo/"
    "Pienamente d'accordo",
    "Zdecydowanie się nie zgadzam/Raczej się nie zgadzam/Nie mam zdania/Raczej się zgadzam/"
    "Zdecydowanie się zgadzam",
    "Całkowicie nie zgadzam się/Nie zgadzam się/Ani się zgadzam, ani się nie zgadzam/Zgadzam się/"
    "W pełni się zgadzam",
    "<p>Strongly disagree&nbsp;/Disagree/Neutral/Agree/Strongly<br>agree",
    "Discordo totalmente/Discordo/Não concordo nem discordo/Concordo/Concordo plenamente",
]


def worded(scale, rows=GIVEN):
    return [[scale.split("/")[value - 1] for value in row] for row in rows]


def qualtrics(rows):
    names = ["StartDate", "Progress", "ResponseId", *(f"Q3_{n}" for n in range(1, 11))]
    ids = [json.dumps({"ImportId": name}) for name in names]
    data = (["2026-01-01 10:00", 100, f"R_{i}", *row] for i, row in enumerate(rows))
    return [names, ["Startdatum", "Fortschritt", "Antwort-ID", *HEADINGS], ids, *data]


def microsoft(rows):
    headings = [f"{mark}{text}" for text in HEADINGS for mark in ("", "Punkte – ", "Feedback – ")]
    marked = [[cell for value in row for cell in (value, 1, None)] for row in rows]
    return workbook(Tabelle1=table([("ID", 1), ("E-Mail", "anonymous")], headings, marked))


LIME = [("id", 1), ("submitdate", "1980-01-01"), ("lastpage", 1), ("startlanguage", "de")]
TOOLS = {
    "google": lambda rows: table(
        [("Zeitstempel", "1.1.2026")], [f"? [{h}]" for h in HEADINGS], rows
    ),
    "microsoft": microsoft,
    "qualtrics": qualtrics,
    "limesurvey": lambda rows: table(LIME, [f"G01Q02[SQ{n:03}]" for n in range(1, 11)], rows),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_words_score_like_the_numbers(read, tool):
    for scale in SCALES:
        assert read(TOOLS[tool](worded(scale))).scores == SCORES, scale


def test_how_the_words_are_stored_changes_nothing(read):
    for scale in SCALES:
        text = delimited([QS, *worded(scale)], ";")
        page = "cp1250" if "się" in scale else "cp1252"
        for content in (text.upper(), unicodedata.normalize("NFD", text), text.encode(page)):
            assert read(content).scores == SCORES, scale


def test_a_form_in_several_languages_is_one_scale_but_seven_steps_are_not(read):
    rows = [worded(SCALES[n])[i] for i, n in enumerate((0, 3, 6))]
    assert read([QS, *rows]).scores == SCORES
    for more in ("Totalmente de acuerdo", "De acuerdo"):
        with pytest.raises(ValueError, match="more than five steps"):
            read([QS, *worded(SCALES[3]), [more] * 10])


def test_no_word_stands_for_two_steps():
    for language in agreement._LANGUAGES.values():
        for place, step in enumerate(language.split(";"), 1):
            assert {likert.answer(words, 7)[0] for words in step.split(",")} == {place}


@pytest.mark.parametrize("codes", ["A1/A2/A3/A4/A5", "AO01/AO02/AO03/AO04/AO05"])
def test_limesurveys_codes_are_read_with_a_note(read, codes):
    found = read(TOOLS["limesurvey"](worded(codes)))
    assert found.scores == SCORES and "answer codes" in found.notes[0]


@pytest.mark.parametrize("headings", [QS, HEADINGS])
def test_an_unknown_word_is_named_and_can_be_mapped(read, headings):
    rows = table([("Group", "Jein")], headings, worded("Nö/Kaum/Jein/+/++"))
    with pytest.raises(ValueError, match=r'Not known as an answer: .*"Kaum".* --word "'):
        read(rows)
    found = read(rows, words=("nö=1", "Kaum = 2", "Jein=3", "+=4", "++=5"))
    assert (found.scores, list(found.groups)) == (SCORES, ["Jein"])
    for words in (("Kaum",), ("Kaum=9",), ("Kaum=1", "kaum=2")):
        with pytest.raises(ValueError, match=r"(?i)kaum"):
            read(rows, words=words)


POSITIVE = list(sus.STATEMENTS)
POSITIVE[1::2] = (
    "I found it to be simple",
    "I could do without the support of anybody",
    "It had a lot of consistency",
    "I found it very intuitive",
    "I could start without having to learn",
)
TURNED = [list(sus.turned_round(row)) for row in GIVEN]


def test_the_all_positive_sus(read):
    assert read([POSITIVE, *TURNED]).scores == SCORES
    assert read([row[::-1] for row in (POSITIVE, *TURNED)]).scores == SCORES
    assert read([QS, *TURNED], scale="sus-positive").scores == SCORES
    assert "--scale sus-positive" in read([QS, *TURNED[:1] * 3]).warnings[-1]
    assert not read([POSITIVE, [5, 1] * 5]).warnings
    half = [*POSITIVE[:5], *sus.STATEMENTS[5:]]
    with pytest.raises(ValueError, match="but not all the even statements"):
        read([[f"{q} {text}" for q, text in zip(QS, half, strict=True)], *GIVEN])


UMUX = ["Its capabilities meet my requirements", "It is easy to use"]


def umux(found):
    return next(one.values["All"] for one in found.measures if one.name == "UMUX-Lite")


@pytest.mark.parametrize("headings", [UMUX, ["UMUX_1", "UMUX_2"], ["UMUX-Lite 1", "UMUX-Lite 2"]])
def test_umux_lite_alone_and_beside_sus(read, headings):
    given = [[7, 7], [1, 1], ["6 - Agree", "Somewhat agree"]]
    alone = read([headings, *given])
    assert (umux(alone), alone.overall) == ([100, 0, 75], None)
    both = read([[*sus.STATEMENTS, *headings], *map(list.__add__, GIVEN, given)])
    assert (umux(both), both.scores) == ([100, 0, 75], SCORES)


def test_a_sus_that_lacks_a_column_does_not_vanish_behind_umux_lite(read):
    (note,) = read([[*QS[:9], *UMUX], [*GIVEN[0][:9], 7, 6]]).notes
    assert "only UMUX-Lite was scored, since no header has the ten" in note
    assert read(workbook(One=[UMUX, [7, 6]], Other=[QS, *GIVEN])).scores == SCORES


def test_umux_lites_steps_are_never_guessed(read):
    rows = [UMUX, [5, 5], [4, 1]]
    with pytest.raises(ValueError, match="--steps 5 or --steps 7"):
        read(rows)
    assert umux(read(rows, steps=5)) == [100, 37.5]
    assert umux(read(rows[1:], steps=7, scale="umux-lite", columns="A,B")) == [200 / 3, 25]
    with pytest.raises(ValueError, match='"6" is not an answer from 1 to 5'):
        read([*rows, [6, 1]], steps=5)
    beside = read([[*QS, *UMUX], [*GIVEN[0], 4, 4]])
    assert len(beside.measures) == 1 and "--steps" in beside.notes[0]

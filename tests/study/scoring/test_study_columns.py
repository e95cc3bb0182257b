"""Finding the statements and the conditions in other people's tables. All data is synthetic."""

import random
import re

import pytest
from answer_tables import workbook
from gothrough.gothrough_addon.study.scoring import sus

pytestmark = pytest.mark.once

ROWS = [
    [4, 2, 4, 1, 5, 2, 4, 1, 4, 2],
    [3, 3, 4, 2, 3, 2, 4, 3, 3, 2],
    [5, 1, 5, 1, 4, 1, 5, 2, 5, 1],
]
SCORES = [82.5, 62.5, 95.0]
ENGLISH = list(sus.STATEMENTS)
FRENCH = [
    "Je m'en servirais fréquemment",
    "C'est plus complexe qu'il ne faut",
    "C'est facile à prendre en main",
    "Il me faudrait un technicien",
    "Les fonctions sont bien intégrées",
    "J'y vois des incohérences",
    "On l'apprendrait rapidement",
    "C'est lourd à manier",
    "Je m'y sens en confiance",
    "J'ai dû beaucoup apprendre avant de commencer",
]
SPANISH = [
    "Lo usaría con frecuencia",
    "Me pareció demasiado complejo",
    "Fue fácil manejarlo",
    "Me haría falta un técnico",
    "Sus partes están bien integradas",
    "Le vi inconsistencias",
    "Cualquiera lo aprendería rápido",
    "Me resultó muy pesado",
    "Me sentí seguro con él",
    "Tuve que estudiar mucho antes de empezar",
]
UNKNOWN = [f"Väite {letter}" for letter in "abcdefghij"]
TIME = ("Timestamp", ["2026-01-01 10:00", "2026-01-01 11:00", "2026-01-01 12:00"])
YEAR, MOOD = ("Year", [2, 4, 1]), ("How is your day?", [3, 4, 4])
AFTER = [("Would you recommend it?", [5, 3, 4]), ("Anything else?", ["No", "", "More doors"])]


def columns(headings, reworded=(), rows=ROWS):
    """Each is a heading and its cells."""
    headings = [UNKNOWN[n] if n + 1 in reworded else one for n, one in enumerate(headings)]
    return list(zip(headings, zip(*rows, strict=True), strict=True))


def sheet(*given):
    return [list(row) for row in zip(*((name, *cells) for name, cells in given), strict=True)]


def shuffled(given):
    return random.Random(4).sample(given, len(given))


def numbered(given):
    return [(f"{n}. {name}", cells) for n, (name, cells) in enumerate(given, 1)]


def split(given, at, *between):
    return [*given[:at], *between, *given[at:]]


TAKEN = {
    "one reworded": ([TIME, YEAR, *columns(ENGLISH, [4]), *AFTER], "C-L.*F as 4"),
    "both ends reworded": ([MOOD, *columns(ENGLISH, [1, 10]), *AFTER], "B-K.*B as 1, K as 10"),
    "most reworded": ([MOOD, *columns(ENGLISH, [1, 2, 4, 6, 8, 9, 10]), *AFTER], "B-K"),
    "a question among them": (split(columns(ENGLISH, [4]), 6, MOOD), "A-F,H-K"),
    "shuffled, one reworded": ([TIME, *shuffled(columns(ENGLISH, [4]))], "as 4"),
    "shuffled, two even": ([MOOD, TIME, *shuffled(columns(ENGLISH, [4, 8]))], "as 8"),
    "french": ([TIME, *columns(FRENCH)], "B-K"),
    "spanish": ([TIME, *columns(SPANISH)], "B-K"),
    "french among numbers": ([MOOD, *columns(FRENCH), *AFTER], "B-K"),
    "french shuffled": ([MOOD, *shuffled(columns(FRENCH)), *AFTER], "key words"),
    "unknown": ([TIME, *columns(UNKNOWN), AFTER[1]], "B-K are the only ten"),
    "unknown after a year": ([TIME, YEAR, *columns(UNKNOWN)], "C-L"),
    "unknown after a count": ([("Rivi", [1, 2, 3]), *columns(UNKNOWN)], "B-K"),
    "unknown before a mark of ten": ([*columns(UNKNOWN), ("Arvosana", [4, 9, 5])], "A-J"),
    "unknown apart from others": ([MOOD, TIME, *columns(UNKNOWN), AFTER[1], MOOD], "C-L"),
    "numbered from three": (numbered([MOOD, MOOD, *columns(ENGLISH, [4])]), "C-L"),
    "numbered after shuffling": (numbered(shuffled(columns(FRENCH))), "key words"),
}


@pytest.mark.parametrize("case", TAKEN)
def test_the_one_reading_that_fits_is_taken_with_a_note(read, case):
    given, note = TAKEN[case]
    found = read(sheet(*given))
    assert (found.scores, found.overall.mean) == (SCORES, 80)
    assert re.search(note, *found.notes)


def test_a_table_with_no_header_loses_no_row(read):
    found = read([["Title"], *(["x", *row] for row in ROWS)])
    assert found.scores == SCORES
    assert "B-K" in found.notes[0]


def test_numbered_headings_are_not_taken_for_answers(read):
    assert read(sheet(*numbered(columns(UNKNOWN))), columns="A-J").scores == SCORES


def test_a_bad_answer_under_an_unknown_heading_is_named(read):
    rows = sheet(TIME, *columns(UNKNOWN))
    rows[2][10] = 7
    with pytest.raises(ValueError, match=r'row 3, column K .*"7" is not an answer'):
        read(rows)


def test_a_sheet_of_working_does_not_rival_the_answers(read):
    book = workbook(Answers=sheet(*columns(ENGLISH)), Working=sheet(*columns(UNKNOWN)))
    found = read(book)
    assert (found.scores, found.notes) == (SCORES, ())


@pytest.mark.parametrize(
    "steps",
    [
        "Pas du tout d’accord/Pas d'accord/Neutre/D'accord/Tout à fait d'accord",
        "Totalmente en desacuerdo/En desacuerdo/Neutral/De acuerdo/Totalmente de acuerdo",
        "Stimme überhaupt nicht zu/Stimme eher nicht zu/Teils, teils/Stimme eher zu/Stimme voll zu",
        "1 - Täysin eri mieltä/2/3/4/5 (Täysin samaa mieltä)",
    ],
)
def test_answers_in_other_languages(read, steps):
    rows = [[steps.split("/")[value - 1] for value in row] for row in ROWS]
    assert read(sheet(TIME, *columns(UNKNOWN, rows=rows))).scores == SCORES


def swapped(given):
    return [given[1], given[0], *given[2:]]


REFUSED = {
    "eleven": ([TIME, TIME, MOOD, *columns(UNKNOWN)], "--columns C-L or D-M"),
    "twice": ([TIME, TIME, *columns(UNKNOWN), TIME, *columns(UNKNOWN)], "--columns C-L or N-W"),
    "twice in french": ([*columns(FRENCH), *columns(FRENCH)], "--columns A-J or K-T"),
    "twice in english": ([*columns(ENGLISH), *columns(ENGLISH)], "--columns A-J or K-T"),
    "twice, one reworded": (columns(ENGLISH, [4]) * 2, "--columns A-J or K-T"),
    "nine": ([TIME, TIME, *columns(UNKNOWN)[:9]], "only in C-K"),
    "one left out": ([TIME, *columns(ENGLISH)[:3], *columns(ENGLISH)[4:], TIME], "statement 4"),
    "split": ([TIME, *split(columns(UNKNOWN), 5, TIME)], "--columns B-F,H-L"),
    "an odd and an even unknown": (swapped(columns(ENGLISH, [5, 8])), "--columns B,A,C-J"),
    "a statement out of place": (swapped(columns(ENGLISH, range(2, 11))), "--columns A-J"),
    "two for one place": (split(columns(ENGLISH, [4]), 3, MOOD), "statement 4"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_names_this_files_columns(read, case):
    given, hint = REFUSED[case]
    with pytest.raises(ValueError, match=re.escape(hint)) as refusal:
        read(sheet(*given))
    assert "B-K" not in str(refusal.value)


@pytest.mark.parametrize(
    "heading",
    ["System used", "Tested prototype", "Which app did you use?", "Version", "Système utilisé"],
)
@pytest.mark.parametrize("statements", [ENGLISH, UNKNOWN])
def test_each_system_has_its_mean(read, heading, statements):
    who = "Participant Number:", [1, 2, 1]
    found = read(sheet((heading, "AAB"), who, *columns(statements)))
    assert {name: one.mean for name, one in found.systems.items()} == {"A": 72.5, "B": 95}
    assert ([one.participant for one in found.responses], found.groups) == (["1", "2", "1"], {})
    assert not any("more than once" in note or "condition" in note for note in found.notes)


@pytest.mark.parametrize(
    ("heading", "one", "other"),
    [("Treatment", "Doors", "Map"), ("Input device", 1, 2), ("Ryhmä", "Control", "Treatment")],
)
def test_a_condition_that_was_not_used_is_mentioned_with_its_means(read, heading, one, other):
    rows = sheet((heading, [one, one, other]), ("System", "XXX"), *columns(ENGLISH))
    (note,) = read(rows).notes
    assert f'column A ("{heading}") looks like a condition' in note
    assert f'"{one}" 72.5 (n = 2), "{other}" 95.0 (n = 1). To group by it, give --by A' in note
    assert read(rows, by="A").notes == ()


def test_a_column_in_which_each_participant_has_each_value_is_a_condition(read):
    rows = [*ROWS, ROWS[0]]
    others = ("ID", [7, 7, 8, 8]), ("Tapa", ["Ovi", "Kartta"] * 2), ("Ikä", [30, 30, 41, 41])
    notes = [one for one in read(sheet(*others, *columns(ENGLISH, rows=rows))).notes if "--" in one]
    assert [note.split(" looks")[0][-17:] for note in notes] == ['column B ("Tapa")']


def test_other_questions_are_not_taken_for_conditions(read):
    others = [
        ("How do you rate the system overall?", [4, 4, 5]),
        ("What did you like about the system?", ["Doors", "Speed", "Colours"]),
        ("Have you used this tool?", ["Yes", "No", "No"]),
        ("Gender", "FMF"),
    ]
    found = read(sheet(TIME, YEAR, *columns(ENGLISH), *others))
    assert (found.notes, found.systems, found.groups) == ((), {}, {})


def test_rows_that_are_nobodys_answers_are_left_out_with_a_note(read):
    header, *rows = sheet(("ID", "abc"), *columns(ENGLISH))
    found = read([header, ["", *["(1-5)"] * 10], *rows, ["Median:", *ROWS[0]], ["Sum", *[12] * 10]])
    assert found.scores == SCORES
    assert [re.findall(r"row (\d).*left out", note) for note in found.notes] == [
        ["2"],
        ["6"],
        ["7"],
    ]
    experience = ("Experience", ["Average", "High", "high."])
    groups = read(sheet(experience, *columns(ENGLISH))).groups
    assert {name: one.n for name, one in groups.items()} == {"Average": 1, "High": 2}

"""The files of a study of conditions: the study, its questionnaires and its results."""

import itertools
import json
import re
from collections import Counter

import experiments
import pytest
from gothrough.devtools.system import ROOT
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.study import bundle, experiment, ordering, protocol, record, result
from gothrough.gothrough_addon.study.questionnaires import reading
from gothrough.gothrough_addon.study.questionnaires.standard import SCORINGS

pytestmark = pytest.mark.once


@pytest.fixture(autouse=True)
def empty_file():
    """Nothing here touches the scene."""


@pytest.mark.parametrize("count", range(2, 8))
def test_the_orders_balance_places_and_neighbours(count):
    rows = ordering.orders(count, "within")
    assert all(sorted(row) == list(range(count)) for row in rows)
    places = Counter(pair for row in rows for pair in enumerate(row))
    neighbours = Counter(pair for row in rows for pair in itertools.pairwise(row))
    assert (len(places), len(neighbours)) == (count**2, count**2 - count)
    assert {*places.values(), *neighbours.values()} == {1 + count % 2}
    assert ordering.orders(count, "between") == [(index,) for index in range(count)]


def test_an_id_picks_its_row():
    assert ordering.orders(4, "within")[:2] == [(0, 1, 3, 2), (1, 2, 0, 3)]
    assert [ordering.row_of(name, 6) for name in ("1", "P02", "lab-9", "0")] == [0, 1, 2, 5]
    # FNV-1a of "foobar" is 0xbf9cf968.
    assert ordering.row_of("foobar", 2**16) == 0xBF9C
    spread = Counter(ordering.row_of(f"5f{number:022x}", 4) for number in range(2000))
    assert 430 < min(spread.values()) <= max(spread.values()) < 570


def questionnaire(tmp_path, text):
    (tmp_path / "q.toml").write_text(f'title = "Synthetic"\n{text}', encoding="utf-8")
    return reading.read(tmp_path / "q.toml")


ITEM = '\n[[item]]\ntext = "Synthetic"\n'


@pytest.mark.parametrize(
    ("scoring", "answers", "scores"),
    [
        ("sus", (5, 2, 4, 1, 4, 2, 5, 1, 3, 2), [82.5]),
        ("SUS Positive", (5, 2, 4, 1, 4, 2, 5, 1, 3, 2), [47.5]),
        ("umux-lite", (7, 4), [75]),
        ("ssq", (3,) * 16, [235.62, 200.34, 159.18, 292.32]),
        ("ssq", (1, 0, 0, 0, 2, *[0] * 10, 3), [9 * 3.74, 4 * 9.54, 3 * 7.58, 2 * 13.92]),
        ("ipq", (5, 6, 0, 6, 6, 1, 2, 2, 6, 2, 6, 1, 1, 2), [5, 5, 1.5, 1]),
        ("nasa-tlx", (10, 20, 30, 40, 50, 90), [40, 10, 20, 30, 40, 50, 90]),
    ],
)
def test_the_standard_scorings_with_the_researchers_words(tmp_path, scoring, answers, scores):
    found = questionnaire(tmp_path, f'scoring = "{scoring}"' + ITEM * len(answers))
    given = {item.id: answer for item, answer in zip(found.items, answers, strict=True)}
    assert list(found.scores(given).values()) == pytest.approx(scores)
    assert found.scores({**given, found.items[0].id: None})[found.scales[0].name] is None
    assert not any(item.text or item.labels for item in SCORINGS[found.scoring].items)


def test_ids_reorder_a_standard_and_own_scales_weigh_and_reverse(tmp_path):
    found = questionnaire(
        tmp_path,
        f'scoring = "umux-lite"{ITEM}id = "own"\nlow = -3\nhigh = 3\nreversed = true\n'
        f'labels = ["No", "Yes"]{ITEM}id = "Ease"{ITEM}id = "capabilities"\n'
        '[[scale]]\nname = "Mix"\nitems = ["own", "ease"]\nweights = [3, 1]\nadd = 1\nmultiply = 2',
    )
    assert found.scores({"own": -2, "ease": 6, "capabilities": 2}) == {"UMUX-Lite": 50, "Mix": 8}
    assert [found.items[0].label(point) for point in (-3, 0, 3)] == ["No", "", "Yes"]


def test_the_files_labels_go_to_the_items_that_have_its_range(tmp_path):
    found = questionnaire(tmp_path, f'labels = ["a", "b", "c"]{ITEM}{ITEM}high = 3{ITEM}high = 7')
    assert [(item.high, len(item.labels)) for item in found.items] == [(3, 3), (3, 3), (7, 0)]


SCALE = '[[scale]]\nname = "S"\n'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no items"),
        (f"{ITEM}reverse = true", 'item 1: "reverse" is not a key; did you mean "reversed"'),
        (f'{ITEM}kind = "slider"', "kind must be one of"),
        (f'{ITEM}{ITEM}id = "Q1"', "items 1 and 2 have the same id"),
        (f'{ITEM}high = 7\nlabels = ["a", "b", "c"]', "3 labels; give 7"),
        (f"{ITEM}low = 5", "must be less than high"),
        (f"{ITEM}high = 4.5", "whole numbers"),
        (f'{ITEM}options = ["a", "A"]', "two or more options"),
        (f'{ITEM}kind = "number"\nreversed = true', "needs low and high"),
        (f'{ITEM}kind = "text"\nlow = 0', "low does not go with"),
        (f'{ITEM}{SCALE}items = ["q2"]', 'no item "q2"'),
        (f'{ITEM}{SCALE}items = ["q1", "q1"]', "twice"),
        (f'{ITEM}{SCALE}items = ["q1"]\nweights = [1, 2]', "weights must be"),
        (f'{ITEM}kind = "text"\n{SCALE}items = ["q1"]', "has no value"),
        (f'scoring = "ssq"{ITEM * 15}', "also needs q16"),
        (f'scoring = "umux-lite"{ITEM * 3}', "has 2 items, not 3"),
        (f'scoring = "umux-lite"\nhigh = 5{ITEM * 2}', "needs high = 7"),
        (f'scoring = "sus-positive"{ITEM * 10}reversed = true', "needs reversed = false"),
    ],
)
def test_a_mistake_in_a_questionnaire_is_named(tmp_path, text, cause):
    with pytest.raises(UserError, match=f'q.toml" is not a questionnaire: .*{cause}'):
        questionnaire(tmp_path, text)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 2", "", "need version = 2"),
        ("version = 2", "version = 3", "newer GoThrough"),
        ('design = "within"', "", "design is missing"),
        ('name = "Far"', 'name = "near "', "conditions 1 and 2 have the same name"),
        ('level = "halls.blend"', "", '"Near" has no level'),
        ("synthetic = true", 'post = "http://example.org"', "starts with https"),
        ("synthetic = true", 'post = "https://a:b@example.org"', "password"),
        ('"answers", ', "", 'step 4: .*does not list "answers"'),
        ('"tasks", ', "", 'step 1: .*must list "tasks"'),
        ('"frames"', '"gaze"', 'not "gaze"'),
        ('kind = "instructions"', 'kind = "consent"', "step 2: .*only once"),
        ('when = "before"', 'when = "after"', 'step 3: when = "each" cannot follow'),
        ('kind = "task"', 'kind = "task"\nwhen = "before"', 'needs when = "each"'),
        ('kind = "task"', 'kind = "task"\ndone = "zone entered"', "must name the zone"),
        ('kind = "task"', 'kind = "task"\nconditions = ["Neer"]', 'not "Neer"'),
        ('kind = "task"', 'kind = "task"\nlimit = 0', "more than 0"),
        ('text = "Walk."', 'text = "Walk."\nlimit = 3', "limit does not go with"),
        ('when = "after"\nquestionnaire = "sus"', 'questionnaire = "noticing.toml"', "the same"),
        ("noticing.toml", "gone.toml", "step 4: .*gone.toml. does not exist"),
    ],
)
def test_a_mistake_in_a_study_of_conditions_is_named(tmp_path, old, new, cause):
    with pytest.raises(UserError, match=f'study.toml" is not a study: .*{cause}'):
        experiment.read(experiments.write(tmp_path, (old, new)))


def test_the_first_versions_and_the_docs_examples_open(tmp_path):
    assert experiment.read(protocol.BUILT_IN) == protocol.read(protocol.BUILT_IN)
    stored = ROOT / "tests" / "stored" / "synthetic-participant-1.json"
    assert result.parse(stored, stored.read_bytes()) == record.parse(stored, stored.read_bytes())
    assert experiment.read(experiments.EXAMPLE / "study.toml").synthetic
    page = (ROOT / "docs" / "study-files.md").read_text(encoding="utf-8")
    examples = re.findall(r"(?s)```toml\n(.*?)```", page)
    for name, text in zip(("study.toml", "presence.toml"), examples, strict=True):
        (tmp_path / name).write_text(text, encoding="utf-8")
    (found,) = experiment.read(tmp_path / "study.toml").questionnaires
    assert found.scores({"built": 5, "odd": 2}) == {"Plausibility": 4.5}


def test_a_stored_result_of_the_second_version_opens():
    stored = ROOT / "tests" / "stored" / "synthetic-participant-2.json"
    found = result.parse(stored, stored.read_bytes())
    assert [(p.condition, found.scores(p), p.tasks[0].outcome) for p in found.met] == [
        ("Near", {"questionnaire-1": {"Scale 1": 4}}, "done"),
        ("Wide", {"questionnaire-1": {"Scale 1": 1}}, "done"),
    ]


@pytest.fixture
def from_the_page(tmp_path):
    """A result as the page makes it of what it is given."""
    given = bundle.for_page(experiment.read(experiments.write(tmp_path)))
    assert ".blend" not in json.dumps(given) and ".toml" not in json.dumps(given)
    run = given["runs"][1]
    stops = [(stop["step"], stop["condition"]) for stop in run["plan"]]
    assert stops == [
        (0, None),
        (1, None),
        (2, "Far"),
        (3, "Far"),
        (2, "Near"),
        (3, "Near"),
        (4, None),
    ]
    task = {"title": "Reach the end", "goal": "finish", "outcome": "timed-out", "seconds": 9}
    answers = {"noticing": {"built": 4, "odd": 1, "larger": "Neither", "remarks": None}}
    met = [{"condition": "Far", "tasks": [task], "answers": answers}]
    own = {"code": "P-SYNTH", "participant": "2", "order": run["order"], "met": met}
    return json.dumps(given["result"] | own)


def test_a_result_is_scored_with_no_study_file(tmp_path, from_the_page):
    found = result.parse(tmp_path / "r.json", from_the_page.encode("utf-16"))
    assert found.scores(found.met[0]) == {"noticing": {"Plausibility": 4.5}}
    assert (found.met[0].tasks[0].seconds, found.scores(found.after)) == (9, {})
    assert result.parse(tmp_path / "r.json", b'{"format": "other"}') is None


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"built": 4', '"built": 6', 'item "built" of "noticing": .*1 to 5, not 6'),
        ('"built": 4', '"built": 3.5', "whole number"),
        ('"built": 4', '"built": "4"', "whole number"),
        ('"built": 4', '"built": true', "must be a number"),
        ('"built": 4', '"metres": NaN', "must be a number"),
        ('"built": 4', '"biult": 4', "does not define"),
        ('"larger": "Neither"', '"larger": 2', "one of its options"),
        ('"condition": "Far"', '"condition": "Near"', "not those of its order"),
        ('"order": ["Far", "Near"]', '"order": ["Far", "Far"]', "order does not fit"),
        ('"items": ["built", "odd"]', '"items": ["built", "x"]', 'no item "x"'),
        (', "seconds": 9', "", "no seconds"),
        ("timed-out", "won", "outcome of task 1"),
        ('"version": 2', '"version": 3', "newer GoThrough"),
        ("P-SYNTH", "../x", "not a participant's code"),
    ],
)
def test_a_damaged_result_is_named(tmp_path, from_the_page, old, new, cause):
    assert old in from_the_page
    with pytest.raises(UserError, match=f'r.json".*{cause}'):
        result.parse(tmp_path / "r.json", from_the_page.replace(old, new, 1).encode())


def test_a_copy_stands_in_for_a_tasks_object_only_where_that_is_absent():
    task = experiment.StudyStep("task", object="End.001")
    assert task.objects_among(["End", "End.001"]) == ["End.001"]
    assert task.objects_among(["End", "End 2", "Bend", "End.002"]) == ["End", "End.002"]

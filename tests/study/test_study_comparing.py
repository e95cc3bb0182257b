"""Comparing conditions, from tables and from result files. All data is synthetic."""

import json
import random
import re
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
from answer_tables import delimited
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.study.record import RouteLeg
from gothrough.gothrough_addon.study.report import heat_maps, html_report, latex
from gothrough.gothrough_addon.study.report.tables import Table
from gothrough.gothrough_addon.study.runner.state import study_state
from gothrough.gothrough_addon.study.scoring import sus
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather
from gothrough.gothrough_addon.study.statistics.comparison import holm
from study_results import participants, saved

pytestmark = pytest.mark.once

FIRST_VERSION = Path(__file__).parents[1] / "stored" / "synthetic-participant-1.json"
HEADER = ["Subject", "Level", *(f"Q{n}" for n in range(1, 11))]


@pytest.fixture
def stats():
    from scipy import stats

    return stats


@pytest.fixture
def score(tmp_path, capfd):
    """The command's JSON, for rows of a table or for a path."""

    def score(given, *arguments):
        path = tmp_path / "answers.csv" if isinstance(given, list) else given
        if isinstance(given, list):
            path.write_text(delimited(given), encoding="utf-8")
        command = ["sus", path, "--json", "-o", tmp_path / "report.html", *arguments]
        status, (out, err) = cli.run(list(map(str, command))), capfd.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if status == 0 else err

    return score


def rows_of(**sizes):
    rng = random.Random(5)
    return [
        [f"S{n}", level, *(rng.randint(1 + worse * (q % 2), 5) for q in range(10))]
        for worse, (level, size) in enumerate(sizes.items())
        for n in range(size)
    ]


def scores(rows):
    return [[sus.score(row[2:12]) for row in rows if row[1] == name] for name in "ABC"]


def agree(tests, **wanted):
    assert [test["name"] for test in tests] == [name.replace("_", "-") for name in wanted]
    for test, theirs in zip(tests, wanted.values(), strict=True):
        assert (test["statistic"], test["p"]) == pytest.approx(tuple(theirs))


def warned(document, *words):
    return any(all(word in warning for word in words) for warning in document["warnings"])


def test_two_unequal_groups_with_a_missing_answer_and_a_missing_group(score, stats):
    rows = rows_of(A=15, B=9)
    lacking, homeless = ["X", "A", "", *[3] * 9], ["Y", "", *[4, 2] * 5]
    found = score([HEADER, lacking, *rows, homeless], "--by", "Level", "--skip-incomplete")
    a, b, _ = scores(rows)
    welch = stats.ttest_ind(a, b, equal_var=False)
    agree(found["tests"], welch=welch, mann_whitney=stats.mannwhitneyu(a, b))
    assert warned(found, "Small sample", "as few as 9") and warned(found, "none of the", '"Y"')
    assert "Welch's t-test, because" in found["measures"][0]["finding"]
    assert f"t({welch.df:.1f}) = {welch.statistic:.2f}" in found["measures"][0]["finding"]


def test_pairs_are_matched_by_participant_and_not_by_row(score, stats):
    rows = rows_of(A=15, B=14)
    a, b, _ = scores(rows)
    rows[20][0] = f" {rows[20][0].lower()}"
    mixed = [rows[0], *random.Random(1).sample(rows[1:], 28)]
    found = score([HEADER, *mixed], "--by", "Level", "--paired", "Subject")
    agree(found["tests"], paired_t=stats.ttest_rel(a[:14], b), wilcoxon=stats.wilcoxon(a[:14], b))
    assert warned(found, "Left out", '"S14"') and not found["notes"]
    assert warned(score([HEADER, *mixed], "--by", "Level"), "give --paired")


def test_three_groups_and_their_pairs(score, stats):
    rows = rows_of(A=12, B=7, C=10)
    a, b, c = scores(rows)
    tests = score([HEADER, *rows], "--by", "B")["tests"]
    agree(tests[:2], anova=stats.f_oneway(a, b, c), kruskal_wallis=stats.kruskal(a, b, c))
    raw = [stats.mannwhitneyu(*pair).pvalue for pair in ((a, b), (a, c), (b, c))]
    assert ["".join(test["conditions"]) for test in tests[2:]] == ["AB", "AC", "BC"] * 2
    assert [test["p_uncorrected"] for test in tests[5:]] == pytest.approx(raw)
    assert [test["p"] for test in tests[5:]] == pytest.approx(holm(raw))

    tests = score([HEADER, *rows], "--by", "B", "--paired", "A")["tests"]
    assert [test["name"] for test in tests[::3]] == ["anova", "paired-t", "wilcoxon"]
    agree(tests[1:2], friedman=stats.friedmanchisquare(a[:7], b, c[:7]))


@pytest.mark.parametrize("paired", [(), ("--paired", "Subject")])
@pytest.mark.parametrize("levels", ["AB", "ABC"])
@pytest.mark.parametrize(("size", "step"), [(1, 1), (4, 0), (4, 1), (14, 0)])
def test_what_cannot_be_tested_is_null_and_is_never_shown_as_a_number(
    score, tmp_path, paired, levels, size, step
):
    rows = [
        [n, level, *[3 + step * index, 3] * 5]
        for index, level in enumerate(levels)
        for n in range(size)
    ]
    found = score([HEADER, *rows], "--by", "Level", *paired)
    assert found["tests"][0]["statistic"] is None
    assert warned(found, "Straight-lining")
    assert not re.search(r"[ >\"](nan|inf)\b", (tmp_path / "report.html").read_text())


def test_repeats_and_what_cannot_be_paired(score, stats):
    rows = rows_of(A=4, B=4)
    (a, b, _), again = scores(rows), ["S0", "A", *rows[1][2:]]
    found = score([HEADER, *rows, again], "--by", "Level", "--paired", "Subject")
    a[0] = (a[0] + a[1]) / 2
    agree(found["tests"][:1], paired_t=stats.ttest_rel(a, b))
    assert warned(found, "Duplicates", '"S0"', "mean") and warned(found, "same ten", '"S1"')

    apart = [HEADER, *([n, *row[1:]] for n, row in enumerate(rows))]
    found = score(apart, "--by", "Level", "--paired", "Subject")
    assert found["tests"] == [] and warned(found, "no paired test")
    assert "with --by" in score(apart, "--paired", "Subject")
    assert "give --paired a heading" in score(apart, "--by", "Level", "--paired", "Nobody")
    assert "not the condition's" in score(apart, "--by", "Level", "--paired", "Level")


def test_other_columns_are_compared_too(score, stats):
    rows = rows_of(A=4, B=4)
    times, done = ["12,5", "9,125", "", "14", "20", "18,25", "n/a", "31"], "11110010"
    table = [[*HEADER, "Seconds", "Done"], *map(lambda r, *own: [*r, *own], rows, times, done)]
    options = "--by", "Level", "--measure", "seconds", "--measure", "N"
    _, seconds, success = score(table, *options)["measures"]
    a, b = [12.5, 9.125, 14], [20, 18.25, 31]
    agree(seconds["tests"][:1], welch=stats.ttest_ind(a, b, equal_var=False))
    assert success["tests"][2]["p"] == pytest.approx(stats.fisher_exact([[4, 0], [1, 3]]).pvalue)
    wilson = stats.binomtest(1, 4).proportion_ci(method="wilson")
    assert success["conditions"]["B"]["ci95"] == pytest.approx(tuple(wilson))
    assert success["chosen"] == "fisher"
    for cell in ("1.250,5", "1 250,5", "1\u202f250,50"):
        table[3][-2] = cell
        assert score(table, *options)["measures"][1]["conditions"]["A"]["mean"] == 1286.125 / 4
    for cell, cause in (("1.250", "may be thousands"), ("1:20", "is not a number")):
        table[3][-2] = cell
        assert re.search(f'row 4, column M .*"{cell}" {cause}', score(table, *options))


def met(made, name):
    return [part for one in made for part in one.met if part.condition == name]


def test_a_study_within_subjects_is_paired_with_no_flag(score, stats, tmp_path):
    made = participants(tmp_path / "in", 15)
    made[14].finished, made[14].met = False, made[14].met[:1]
    found = score(saved(tmp_path / "in", made))
    parts = [met(made[:14], name) for name in ("Portals", "Plain")]
    a, b = ([sus.score(list(p.answers["sus"].values())) for p in own] for own in parts)
    agree(found["tests"], paired_t=stats.ttest_rel(a, b), wilcoxon=stats.wilcoxon(a, b))
    assert warned(found, "Left out", '"S15"') and '"S15" stopped early' in found["notes"][0]
    assert '"Portals" is significantly higher than "Plain"' in found["measures"][0]["finding"]

    measures = {one["name"]: one["tests"] for one in found["measures"]}
    a, b = ([p.answers["rooms"] for p in own] for own in parts)
    a, b = ([(one["built"] + 6 - one["odd"]) / 2 for one in own] for own in (a, b))
    agree(measures["Rooms: Plausibility"][:1], paired_t=stats.ttest_rel(a, b))
    both = [(p.tasks[0], q.tasks[0]) for p, q in zip(*parts, strict=True)]
    times = np.array([(p.seconds, q.seconds) for p, q in both if q.outcome == "done"])
    agree(measures["Find it: time (s)"][:1], paired_t=stats.ttest_rel(*times.T))
    assert (len(times), measures["Find it: success"][2]["p"]) == (12, pytest.approx(0.5))
    assert measures['Rooms: item noticed is "Yes"'][2]["name"] == "mcnemar"


@pytest.mark.parametrize("design", ["between", "within"])
def test_what_is_asked_once_is_compared_only_between_subjects(score, tmp_path, design):
    made = participants(tmp_path / "in", 9, design, "ABC", sus_when="after")
    found = score(saved(tmp_path / "in", made))
    counts = {name: one["n"] for name, one in found["measures"][0]["conditions"].items()}
    assert counts == (dict.fromkeys("ABC", 3) if design == "between" else {"All": 9})
    assert found["tested"] == ("SUS" if design == "between" else "Rooms: Plausibility")
    assert found["n"] == 9 and not warned(found, "none of the")


def test_a_study_with_no_sus(score, tmp_path, capfd):
    made = participants(tmp_path / "in", 4, sus_when="after")
    for one in made:
        one.after.answers.clear()
    found = score(saved(tmp_path / "in", made))
    assert (found["n"], found["mean"], found["scores"]) == (0, None, [])
    assert found["tests"][0]["name"] == "paired-t"
    assert "The results of 4 participants" in (tmp_path / "report.html").read_text()
    assert cli.run(["sus", str(tmp_path / "in")]) == 0
    assert capfd.readouterr().out.startswith("Rooms: Plausibility. Means: Portals")


def test_damaged_and_foreign_files_are_named_and_skipped(score, tmp_path):
    folder = saved(tmp_path / "in", participants(tmp_path / "in", 6))
    before, text = score(folder), (folder / "P-SYNTH001.json").read_text()
    other = text.replace("SYNTH001", "OTHER")
    strays = {
        "cut.json": text[:700],
        "empty.json": "",
        "range.json": re.sub(r'"q1":\d', '"q1":9', other),
        "newer.json": other.replace('"version": 2', '"version": 99'),
        "package.json": '{"name": "x"}',
        "title.json": other.replace("Synthetic houses", "Another"),
        "conditions.json": text.replace("SYNTH001", "THIRD").replace("Plain", "Mirrors"),
    }
    for name, content in {**strays, "copy.json": text}.items():
        (folder / name).write_text(content)
    after = score(folder)
    assert (after["measures"], after["scores"]) == (before["measures"], before["scores"])
    assert sorted(note.split('"')[1] for note in after["notes"]) == sorted(strays)
    assert str(tmp_path) not in (tmp_path / "report.html").read_text()

    (folder / "first.json").write_bytes(FIRST_VERSION.read_bytes())
    mixed = score(folder)
    assert (mixed["n"], mixed["tests"]) == (13, before["tests"])
    assert warned(mixed, "none of the conditions")


def test_a_heat_map_holds_the_mean_time_where_it_was_spent(tmp_path):
    made = participants(tmp_path, 4)
    for part in met(made, "Plain"):
        still = [(0, 2.01, 3.01, 0), (6, 2.01, 3.01, 0)]
        part.tasks[0].route = [RouteLeg("", still), RouteLeg("", [(6, -2.01, 3.01, 0)])]
    portals, plain = heat_maps.heat_maps(gather([saved(tmp_path, made)], ReadOptions()))
    mean = np.mean([part.tasks[0].seconds for part in met(made, "Portals")])
    assert sum(portals.seconds.values()) == pytest.approx(mean)
    assert plain.seconds == {(2.01 // plain.side, 3.01 // plain.side): 6}
    assert plain.plan == portals.plan and plain.plan.walls


def test_conditions_names_stay_text_in_every_file(tmp_path):
    names = "=1+1", "<script>x</script>", r"[a] \input{b} 5% & $_#^~"
    made = participants(tmp_path, 6, conditions=names)
    report = html_report.build(gather([saved(tmp_path, made)], ReadOptions()))
    assert "<script" not in report.page
    assert {"heat-map-3.svg", "measure-5.svg", "tests.csv", "tests.tex"} <= set(report.attachments)
    for name, text in report.attachments.items():
        assert "Synthetic" in text
        if name.endswith(".svg"):
            assert not ElementTree.fromstring(text.encode()).findall(".//{*}script")
        assert not (name.endswith(".csv") and '"=' in text)
        assert not (name.endswith(".tex") and (r"\input" in text or not text.isascii()))
    assert "6 participants" in report.attachments["methods.txt"]
    assert "within subjects" in report.attachments["methods.txt"]
    row = latex.tabular(Table(("A", "B"), [(names[2] + "\n\n--", -1.0)]), False).splitlines()[4]
    assert row == (
        r"{[}a{]} \textbackslash{}input\{b\} 5\% \& \$\_\#\textasciicircum{}\textasciitilde{} -{}- "
        r"& $-$1.0 \\"
    )


def test_the_operator_takes_the_same_options(tmp_path, monkeypatch):
    monkeypatch.setattr(type(study_state), "is_on", True)
    monkeypatch.setattr(study_state, "results", None)
    rows = [[*row[:2], *["Yep"] * 9, row[-1], 7] for row in rows_of(A=3, B=3)]
    (tmp_path / "a.csv").write_text(delimited([[*HEADER, "Time"], *rows]))
    bpy.ops.gothrough.study_score_files(
        directory=str(tmp_path),
        files=[{"name": "a.csv"}],
        by="Level",
        paired="Subject",
        words="Yep=5; Nope=1",
        scale="SUS_POSITIVE",
        measures="Time",
    )
    results = study_state.results
    assert results.scores == [90 + 2.5 * (row[-2] - 1) for row in rows]
    assert [(m.name, m.paired) for m in results.measures] == [("SUS", True), ("Time", True)]

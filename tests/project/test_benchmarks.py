"""The benchmarks' page and their comparison with the release. Nothing here asserts a time."""

import re
import subprocess
import sys

import pytest
from gothrough.devtools import benchmarking, release
from gothrough.devtools.scripts.bench_cases import Case
from gothrough.devtools.scripts.bench_release import Figures, against_release
from gothrough.devtools.system import ROOT
from gothrough.devtools.tasks import BENCHMARKS

pytestmark = pytest.mark.once


def test_filling_a_page_replaces_only_the_tables_given_and_can_be_repeated():
    page = "A\n<!-- a -->\nold\n<!-- end -->\nB\n<!-- a-b -->\nkept\n<!-- end -->\n"
    tables = {"a": r"| \1 |", "absent": "x"}
    once = benchmarking.filled(page, tables)
    assert once == page.replace("old", "\n| \\1 |\n")
    assert benchmarking.filled(once, tables) == once


def test_each_place_in_the_page_has_a_benchmark_that_fills_it():
    marks = re.findall(r"<!-- ([\w-]+) -->", benchmarking.PAGE.read_text(encoding="utf-8"))
    names = marks[::2]
    assert marks[1::2] == ["end"] * len(set(names))
    scripts = (*BENCHMARKS.values(), ROOT / "gothrough_addon" / "bench" / "table.py")
    code = "".join(path.read_text(encoding="utf-8") for path in scripts)
    assert len(names) > 10
    assert [name for name in names if f'"{name}":' not in code] == []


def test_a_target_is_missed_when_the_checkout_gains_too_little():
    """The figures are synthetic."""
    old = Figures(calls=3000, cpu=100, own=90, views=65, walls=[10])
    found = {
        Case("Many", "", 64): (old, Figures(calls=100, cpu=30, own=20, views=65)),
        Case("None", "", 0): (Figures(views=1, walls=[10]), Figures(views=1, walls=[12])),
        Case("Step", "", None, "step"): (Figures(cpu=20), Figures(cpu=5)),
    }
    assert [(round(each.value, 1), each.met) for each in against_release(found)] == [
        *((30, True), (3.3, False), (4.5, True)),
        *((1.2, False), (4, True)),
    ]


@pytest.mark.slow
def test_both_versions_draw_the_same_views_or_the_missing_history_is_named():
    flags = "--frames=1", "--size=160x90", "--scene=House of mirrors", "--scene=props"
    command = sys.executable, BENCHMARKS["release"], *flags
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        # A shallow clone or a source archive has no release to unpack.
        with pytest.raises(SystemExit, match="lacks the release"):
            release.unpacked()
        assert "lacks the release" in done.stderr
        return
    row = re.search(r"House of mirrors, depth 8 +\| +(\d+) → (\d+) \| +(\S+) → (\S+) ", done.stdout)
    old_views, new_views, old_calls, new_calls = (int(n.replace(",", "")) for n in row.groups())
    assert 32 < old_views <= new_views < 2 * old_views
    assert old_calls > 3 * new_calls > 0
    assert "30 bouncing props: times less CPU" in done.stdout

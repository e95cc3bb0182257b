"""The benchmark's chart, without its long run. All figures are synthetic."""

from xml.etree import ElementTree

import pytest
from gothrough.gothrough_addon.bench import chart
from gothrough.gothrough_addon.bench.frames import Cost
from gothrough.gothrough_addon.bench.results import BenchResults, BenchRow


@pytest.mark.once
def test_the_chart_has_a_line_for_each_way_on_a_logarithmic_scale():
    rows = [
        BenchRow(n, Cost(10.0**n, 0, 0, 0, 0, 0, 0), Cost(5.0, 0, 0, 0, 0, 0, 0)) for n in range(3)
    ]
    machine = {"renderer": "Synthetic <GPU> & co", "system": "None"}
    svg = ElementTree.fromstring(chart.document(BenchResults(machine, (8, 8), 1, rows, rows)))
    ours, _, _, _ = svg.findall(".//{*}path[@stroke-dasharray]")
    assert ours.get("d") == "M0.0,240.0 165.0,160.0 330.0,80.0"
    assert "Synthetic <GPU> & co; None" in [text.text for text in svg.findall(".//{*}text")]

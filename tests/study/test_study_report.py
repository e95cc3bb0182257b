"""The report, in a real browser too, and `gothrough sus`. All data is synthetic."""

import base64
import csv
import io
import json
import os
import random
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
from gothrough.devtools.system import ROOT, browser
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.study import record
from gothrough.gothrough_addon.study.report import html_report
from gothrough.gothrough_addon.study.scoring import sus
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather

pytestmark = pytest.mark.once

EXAMPLE = ROOT / "docs" / "examples" / "synthetic-answers.csv"
FIRST_VERSION = Path(__file__).parents[1] / "stored" / "synthetic-participant-1.json"
MARKUP = '</svg></blockquote><script>document.title="ran"</script><img src="x"> & "é"'


def twelve(folder, **changes):
    """Variations on one synthetic run, as many as the paper had participants."""
    rng = random.Random(8)
    for number, group in enumerate(
        ["First-timer"] * 2 + ["New user", "Moderate"] * 4 + ["Experienced"] * 2
    ):
        one = record.parse(FIRST_VERSION, FIRST_VERSION.read_bytes())
        one.code, one.group = f"P-SYNTH{number + 1:03}", group
        one.answers = [rng.choice((2, 3, 4, 4, 4, 5, 5)) for _ in range(10)]
        one.answers[1::2] = [6 - value for value in one.answers[1::2]]
        one.comment = one.comment if number % 5 == 0 else ""
        sway = rng.uniform(-0.5, 0.5)
        for index, task in enumerate(one.tasks):
            task.seconds = rng.uniform(0.4, 1.6) * (25, 12, 50, 8, 35, 45, 90, 20, 150)[index]
            task.outcome = "skipped" if index in (2, 6) and rng.random() < 0.25 else "done"
            task.helps, task.undos = int(rng.random() < 0.2), rng.randrange(4) * (index > 5)
            for leg in task.route:
                leg.points = [(t, x + sway * (y - 5) / 2, y, z) for t, x, y, z in leg.points]
        for name, value in changes.items():
            setattr(one, name, value)
        record.save(one, folder)
    return gather([folder], ReadOptions())


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], {}, ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        self.tags.append(tag)
        assert "src" not in own
        if "href" in own and not own["href"].startswith("#"):
            data = re.fullmatch(r"data:[a-z/+]+;base64,(.*)", own["href"])[1]
            self.links[own["download"]] = base64.b64decode(data).decode()

    def handle_data(self, data):
        self.text += data


def cells(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def test_the_page_holds_its_charts_and_tables_and_they_have_the_right_values(tmp_path):
    results = twelve(tmp_path)
    made = html_report.build(results)
    page = Page(made.page)
    assert page.links == made.attachments
    assert str(tmp_path) not in made.page
    assert all("Synthetic" in text for text in (page.text, *made.attachments.values()))

    chart = ElementTree.fromstring(made.attachments["scores.svg"])
    bars = [e for e in chart.findall("{*}rect") if 20 < float(e.get("width")) <= 44]
    heights = [float(bar.get("height")) / 4 for bar in bars]
    assert heights == pytest.approx([*results.scores, results.overall.mean], abs=0.05)
    zero = float(bars[0].get("y")) + float(bars[0].get("height"))
    reference = next(e for e in chart.findall("{*}path") if e.get("stroke-dasharray"))
    assert (zero - float(reference.get("d").rpartition(",")[2])) / 4 == 87.5

    third = [one.answers[2] for one in results.responses]
    counted = cells(made.attachments["answer-counts.csv"])[2]
    assert [int(counted[words]) for words in sus.CHOICES] == [third.count(v) for v in range(1, 6)]
    placing = [one.tasks[6] for one in results.records]
    times = [task.seconds for task in placing if task.outcome == "done"]
    row = cells(made.attachments["task-summary.csv"])[6]
    assert 0 < int(row["Skipped"]) == 12 - len(times)
    assert float(row["Median (s)"]) == pytest.approx(np.median(times), abs=1e-3)
    assert int(row["Undos"]) == sum(task.undos for task in placing)
    assert f">{len(times)}/12<" in made.attachments["tasks.svg"]
    assert made.attachments["routes-1.svg"].count("<circle") == 24


def test_participants_text_stays_text(tmp_path):
    formulas = ['=HYPERLINK("x")', "+1", " -1", "@A1", "a;=1"]
    rows = [["Participant", "Group", "System", *(f"Q{n}" for n in range(1, 11)), "Comment"]]
    rows += [[text, text, text, *[3] * 10, text] for text in (*formulas, MARKUP + "\x1b\x0c")]
    with (tmp_path / "a.csv").open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(rows)
    twelve(tmp_path, study=MARKUP, comment="\t=1\ud800")
    made = html_report.build(gather([tmp_path / "a.csv", tmp_path], ReadOptions()))
    page = Page(made.page)
    assert not {"script", "img"} & set(page.tags)
    assert MARKUP in page.text
    for name, text in made.attachments.items():
        if name.endswith(".svg"):
            assert not ElementTree.fromstring(text.encode()).findall(".//{*}script")
        elif name.endswith(".csv"):
            rows = csv.reader(io.StringIO(text[1:]), quoting=csv.QUOTE_NONNUMERIC)
            texts = (cell for row in rows for cell in row if isinstance(cell, str))
            values = (part for cell in texts for part in cell.split(";"))
            assert not [value for value in values if value.lstrip().startswith(tuple("=+-@"))]
    assert cells(made.attachments["participants.csv"])[0]["Comment"] == "'" + formulas[0]


def test_many_participants_make_a_page_of_bounded_length(tmp_path):
    rng = random.Random(1)
    rows = [range(1, 11), *(rng.choices(range(1, 6), k=10) for _ in range(1000))]
    (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    made = html_report.build(gather([tmp_path / "a.csv"], ReadOptions()))
    page = Page(made.page)
    assert page.tags.count("tr") + page.tags.count("rect") < 400
    assert "the first 200 of 1,000 rows" in page.text
    assert len(cells(made.attachments["participants.csv"])) == 1000


@pytest.mark.slow
def test_the_report_in_a_real_browser_on_screen_and_on_paper(tmp_path):
    (tmp_path / "results").mkdir()
    twelve(tmp_path / "results")
    marked = json.loads(FIRST_VERSION.read_text()) | {"comment": MARKUP}
    (tmp_path / "results" / "marked.json").write_text(json.dumps(marked))
    html_report.save(gather([tmp_path / "results"], ReadOptions()), tmp_path / "report.html")

    kept = Path(os.environ.get("GOTHROUGH_SCREENSHOTS", tmp_path))
    quiet = "background-networking", "component-update", "sync", "quic", "gpu"
    command = [browser(), "--headless", "--no-first-run", *(f"--disable-{x}" for x in quiet)]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--window-size=860,8000", "--hide-scrollbars", "--no-pdf-header-footer"]
    command += [f"--screenshot={kept / 'report.png'}", f"--print-to-pdf={kept / 'report.pdf'}"]
    command += ["--dump-dom", (tmp_path / "report.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()

    page = Page(shown)
    assert MARKUP in page.text
    assert "<title>GoThrough for Blender: SUS report</title>" in shown
    assert not {"script", "img"} & set(page.tags)
    charts = [name for name in page.links if name.endswith(".svg")]
    assert page.tags.count("figure") == len(charts) == 21

    image = bpy.data.images.load(str(kept / "report.png"))
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    pixels = np.round(pixels.reshape(image.size[1], image.size[0], 4)[::-1, :, :3] * 255)
    tops = []
    for code in ("d5ecd9", "2166ac", "eef0f4"):
        rows = (pixels == tuple(bytes.fromhex(code))).all(axis=2).sum(axis=1) > 100
        assert rows.sum() > 40, f"Too little of #{code}"
        tops.append(rows.argmax())
    assert tops == sorted(tops), "The grade bands, the answers and the map come in this order"
    assert (pixels[:, :40] == 255).all() and (pixels[:, -40:] == 255).all()
    assert 6 <= len(re.findall(rb"/Type /Page\b", (kept / "report.pdf").read_bytes())) <= 16


def test_the_command(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert cli.run(["sus", str(EXAMPLE), "--json", "-o", "é.html", "--save", "parts"]) == 0
    document = json.loads(capfd.readouterr().out)
    assert document["scores"] == [75, 55, 60, 92.5, 85, 70]
    assert (document["n"], document["median"], document["grade"]) == (6, 72.5, "B-")
    figures = document["mean"], document["sd"], *document["ci95"]
    assert figures == pytest.approx((72.9167, 14.3541, 57.8529, 87.9804), abs=1e-3)
    assert (document["groups"]["Experienced"]["mean"], document["synthetic"]) == (82.5, True)
    assert "72.9" in (tmp_path / "é.html").read_text()
    again = gather([tmp_path / "parts" / "participants.csv"], ReadOptions())
    assert (again.scores, again.synthetic) == (document["scores"], True)


def test_the_command_with_one_participant_and_with_bad_input(tmp_path, capfd):
    page = tmp_path / "one.html"
    assert cli.run(["sus", str(FIRST_VERSION), "-o", str(page)]) == 0
    assert "no SD or confidence interval" in capfd.readouterr().out
    assert "no SD or confidence interval" in page.read_text()
    cli.run(["sus", str(FIRST_VERSION), "--json"])
    document = json.loads(capfd.readouterr().out)
    assert (document["sd"], document["ci95"]) == (None, None)

    own = [tmp_path / "answers.html", tmp_path / "participants.csv"]
    for path in own:
        path.write_bytes(EXAMPLE.read_bytes())
    for arguments, cause in (
        ((own[0], "-o", own[0]), "is an input file"),
        ((own[1], "--save", tmp_path), "is an input file"),
        ((EXAMPLE, "-o", own[1]), "must be an .html file"),
        ((EXAMPLE, "-o", tmp_path / "no" / "a.html"), "does not exist"),
        ((tmp_path / "none.csv",), "does not exist"),
        ((tmp_path,), "has no participant files"),
    ):
        assert cli.run(["sus", *map(str, arguments)]) == 2
        out, err = capfd.readouterr()
        assert (out, err.count("\n"), cause in err) == ("", 1, True)
    assert all(path.read_bytes() == EXAMPLE.read_bytes() for path in own)

"""How the cost of scoring grows with the rows, and how soon too large a file is refused."""

import contextlib
import csv
import os
import random
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import openpyxl
from gothrough.gothrough_addon import texts
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.study.report import html_report
from gothrough.gothrough_addon.study.scoring import spreadsheets, sus
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather

FEW, MANY, MOST_RATIO, ROUNDS = 1_000, 10_000, 12.0, 7


def write(path: Path, count: int) -> Path:
    rng = random.Random(count)
    rows = [["Participant", "Group", *sus.STATEMENTS, "Comment"]]
    for number in range(count):
        answers = rng.choices(sus.CHOICES, k=10)
        rows.append([f"S{number}", f"Group {number % 4}", *answers, f"Synthetic {number}"])
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.worksheets[0].append(row)
        book.save(path)
    return path


def cpu_ms(path: Path, is_refused: bool = False) -> float:
    began = time.process_time()
    with contextlib.suppress(*[UserError] * is_refused):
        html_report.build(gather([path], ReadOptions()))
    return 1000.0 * (time.process_time() - began)


def main(folder: Path) -> bool:
    print(f"CPU time to read, score and build the report; the least of {ROUNDS} rounds")
    ratios = []
    for suffix in (".csv", ".xlsx"):
        paths = [write(folder / f"{count}{suffix}", count) for count in (FEW, MANY)]
        rounds = [[cpu_ms(path) for path in paths] for _ in range(ROUNDS)]
        few, many = map(min, zip(*rounds, strict=True))
        ratios.append(many / few)
        print(
            f"{suffix:6}{FEW:,} rows {few:.0f} ms, {MANY:,} rows {many:.0f} ms: {ratios[-1]:.1f}×"
        )

    with (folder / "large.csv").open("wb") as stream:
        stream.truncate(50 * texts.LARGEST_FILE)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(spreadsheets.LARGEST_UNPACKED + 1))
    for name in ("large.csv", "packed.xlsx"):
        print(f"{name} is refused in {cpu_ms(folder / name, is_refused=True):.1f} ms")
    return max(ratios) <= MOST_RATIO


with tempfile.TemporaryDirectory() as scratch:
    holds = main(Path(scratch))
sys.stdout.flush()
os._exit(0 if holds else 1)

"""The report's charts of scores, answers and tasks."""

from collections import Counter
from collections.abc import Iterator

from ... import svg
from ...svg import FAINT, GRID, INK, WIDTH, box, line, text
from ...texts import short
from ..scoring import sus
from ..scoring.results import StudyResults, TaskSummary

#: With more participants than this, the chart shows how many got each score.
MOST_BARS = 40

_TOP, _PLOT, _LEFT, _MEAN = 26.0, 400.0, 92.0, WIDTH - 66.0
_BANDS = {
    "A": ("#d5ecd9", "#e6f5e8"),
    "B": ("#e3efc6", "#f0f7de"),
    "C": ("#fbf0c4", "#fdf7df"),
    "D": ("#fde7d3", "#fde7d3"),
    "F": ("#fbe6e6", "#fbe6e6"),
}
_ANSWERS = ("#b35806", "#f1a340", "#e3e3e3", "#92c5de", "#2166ac")
_REFERENCE = "#8e1b6b"


def _y(score: float) -> float:
    return _TOP + _PLOT * (1.0 - min(max(score, 0.0), 100.0) / 100.0)


def scores(results: StudyResults, overall: sus.Summary) -> str:
    few = len(results.responses) <= MOST_BARS
    parts = [*_bands(), *(_bars(results) if few else _histogram(results)), *_mean(overall)]
    level = _y(sus.PAPER_MEAN)
    parts.append(line([(_LEFT, level), (WIDTH, level)], _REFERENCE, 1.5, stroke_dasharray="6 4"))
    below = _y(0) + (84.0 if few else 48.0)
    parts += [
        line(
            [(_LEFT, below - 4), (_LEFT + 28, below - 4)], _REFERENCE, 1.5, stroke_dasharray="6 4"
        ),
        text(_LEFT + 34, below, f"Reference: the GoThrough paper's mean, {sus.PAPER_MEAN}"),
    ]
    if few and (colours := _colours(results)):
        legend, below = svg.legend(_LEFT, below + 20.0, colours.items())
        parts += legend
    return svg.document("SUS scores against the grade bands", below + 8, parts, results.synthetic)


def _bands() -> Iterator[str]:
    top, names = 100.0, []
    for index, (name, least) in enumerate(sus.GRADES):
        fill = _BANDS[name[0]][index % 2]
        yield box(30.0, _y(top), WIDTH - 30.0, _y(least) - _y(top), fill)
        # The narrowest bands are thinner than a letter, so their names take turns in two columns.
        x, y = 36.0 + 26.0 * (index % 2), _y((top + least) / 2.0) + 4.0
        names.append(text(x, y, name.replace("-", "−"), font_size=11, font_weight="bold"))
        top = least
    yield from names
    for score in range(0, 101, 10):
        yield text(24.0, _y(score) + 4.0, str(score), "end", fill=FAINT, font_size=11)
    yield line([(_LEFT, _TOP), (_LEFT, _y(0)), (WIDTH, _y(0))], FAINT)


def _colours(results: StudyResults) -> dict[str, str]:
    names = results.systems if len(results.systems) > 1 else results.groups
    fits = len(names) <= len(svg.COLOURS)
    return {name: svg.colour(index) for index, name in enumerate(names)} if fits else {}


def _above(x: float, score: float, words: str, size: int = 11) -> str:
    halo = {"stroke": "white", "stroke_width": 3, "paint_order": "stroke"}
    return text(x, _y(score) - 5.0, words, "middle", font_size=size, **halo)


def _bars(results: StudyResults) -> Iterator[str]:
    count = len(results.responses)
    pitch = (_MEAN - _LEFT - 10.0) / count
    width = min(0.7 * pitch, 44.0)
    colours = {sus.label_key(name): fill for name, fill in _colours(results).items()}
    for index, one in enumerate(results.responses):
        x = _LEFT + pitch * (index + 0.5)
        label = one.system if len(results.systems) > 1 else one.group
        fill = colours.get(sus.label_key(label), svg.colour(0))
        yield box(x - width / 2.0, _y(one.score), width, _y(0) - _y(one.score), fill)
        if count <= 24:
            yield _above(x, one.score, f"{one.score:g}", 11 if count <= 18 else 9)
        turn = f"rotate(-45 {x + 3:.1f} {_y(0) + 12:.1f})"
        name = short(one.participant, 11)
        yield text(x + 3.0, _y(0) + 12.0, name, "end", font_size=10, transform=turn)


def _histogram(results: StudyResults) -> Iterator[str]:
    counts = Counter(results.scores)
    step = max(round(svg.round_step(max(counts.values()), 6)), 1)
    most = -(-max(counts.values()) // step) * step
    each = (_MEAN - _LEFT - 30.0) / most
    for score, count in sorted(counts.items()):
        yield box(_LEFT, _y(score) - 4.0, count * each, 8.0, svg.colour(0))
    for count in range(0, most + 1, step):
        yield text(_LEFT + count * each, _y(0) + 16.0, f"{count:,}", "middle", fill=FAINT)
    yield text((_LEFT + _MEAN) / 2.0, _y(0) + 31.0, "Participants", "middle")


def _mean(overall: sus.Summary) -> Iterator[str]:
    mean, sd, x = overall.mean, overall.sd, (_MEAN + WIDTH) / 2.0
    yield box(x - 20.0, _y(mean), 40.0, _y(0) - _y(mean), "#8a93a6")
    if sd is not None:
        yield line([(x, _y(mean - sd)), (x, _y(mean + sd))], INK, 1.5)
        for end in (mean - sd, mean + sd):
            if 0.0 <= end <= 100.0:
                yield line([(x - 8.0, _y(end)), (x + 8.0, _y(end))], INK, 1.5)
    yield _above(x, mean + (sd or 0.0), f"{sus.rounded(mean):.1f}", 12)
    yield text(x, _y(0) + 16.0, "Mean", "middle", font_weight="bold")
    if sd is not None:
        yield text(x, _y(0) + 30.0, "± SD", "middle")


def answers(results: StudyResults) -> str:
    parts, y = svg.legend(0.0, 14.0, zip(sus.CHOICES, _ANSWERS, strict=True))
    for number, (statement, counts) in enumerate(zip(sus.STATEMENTS, results.counts, strict=True)):
        parts.append(text(0.0, y + 16.0, f"{number + 1}. {statement}"))
        x = 0.0
        for value, count in enumerate(counts):
            share = count / sum(counts)
            if count:
                parts.append(box(x, y + 22.0, WIDTH * share, 19.0, _ANSWERS[value]))
            if share >= 0.04:
                ink, middle = "white" if value in (0, 4) else INK, x + WIDTH * share / 2.0
                parts.append(text(middle, y + 36.0, f"{share:.0%}", "middle", fill=ink))
            x += WIDTH * share
        y += 45.0
    return svg.document("Answers to each statement", y + 4.0, parts, results.synthetic)


def tasks(found: list[TaskSummary], synthetic: bool) -> str:
    """Beside each other: the share who did each task, and each one's time with the median."""
    bars, bar_width, times, time_width = 215.0, 130.0, 410.0, WIDTH - 430.0
    longest = max((seconds for task in found for seconds in task.seconds), default=0.0)
    step = svg.round_step(max(longest, 1.0), 6)
    steps = int(max(longest, 1.0) // step) + 1
    each, bottom = time_width / (steps * step), 26.0 + 26.0 * len(found)
    parts = [
        text(bars, 14.0, "Done", font_weight="bold"),
        text(times, 14.0, "Seconds taken, and the median", font_weight="bold"),
    ]
    for index in range(steps + 1):
        x = times + index * step * each
        parts.append(line([(x, 24.0), (x, bottom)], GRID))
        parts.append(text(x, bottom + 14.0, f"{index * step:g}", "middle", fill=FAINT))
    for index, task in enumerate(found):
        y, ended = 39.0 + 26.0 * index, task.done + task.skipped + task.timed_out
        parts.append(text(bars - 10.0, y + 4.0, short(task.title, 31), "end"))
        if task.is_open:
            parts.append(text(bars, y + 4.0, "No goal", fill=FAINT))
        else:
            parts.append(box(bars, y - 8.0, bar_width, 16.0, GRID))
            parts.append(box(bars, y - 8.0, bar_width * task.done / ended, 16.0, svg.colour(2)))
            parts.append(text(bars + bar_width + 6.0, y + 4.0, f"{task.done}/{ended}"))
        for x in sorted({round(times + seconds * each, 1) for seconds in task.seconds}):
            parts.append(svg.shape("circle", cx=x, cy=y, r=4, fill=svg.colour(0), opacity=0.5))
        if task.median_seconds is not None:
            x = times + task.median_seconds * each
            parts.append(line([(x, y - 10.0), (x, y + 10.0)], INK, 2.5))
    return svg.document("Task success and times", bottom + 22.0, parts, synthetic)

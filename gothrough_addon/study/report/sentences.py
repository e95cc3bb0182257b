"""What the tests found, and how the study was analysed, in words."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator

from ... import texts
from ..scoring.measures import SUS, Measure
from ..scoring.results import SYNTHETIC, StudyResults
from ..statistics.comparison import ALPHA, p_text
from ..statistics.outcome import Significance

_COUNTS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six"}
_PLATFORMS = {"blender": "in Blender", "web": "in a web browser", "vr": "in a VR headset"}


def _all(names: Iterable[str]) -> str:
    return texts.listed([texts.short(name, 80) for name in names], "and", "others", 24)


def _quoted(names: Iterable[str]) -> str:
    return _all(f"“{texts.short(name, 70)}”" for name in names)


def _titled(test: Significance) -> str:
    return test.title if "'s " in test.title else f"the {test.title}"


def freedom(test: Significance) -> str:
    return ", ".join(f"{round(one, 1):g}" for one in test.freedom if math.isfinite(one))


def figures(test: Significance) -> str:
    """Such as "t(17.2) = 2.31, p = .034, Cohen's d = 0.98"."""
    symbol = test.symbol + (f"({freedom(test)})" if freedom(test) else "")
    digits = f"{test.statistic:.1f}".removesuffix(".0")
    statistic = digits if test.symbol in ("U", "W", "b") else f"{test.statistic:.2f}"
    parts = [f"{symbol} = {statistic}"] * math.isfinite(test.statistic) + [p_text(test.p)]
    if test.p_sphericity is not None and math.isfinite(test.p_sphericity):
        parts.append(f"Greenhouse-Geisser {p_text(test.p_sphericity)}")
    return ", ".join(
        parts + [f"{test.effect_name} = {test.effect:.2f}"] * math.isfinite(test.effect)
    )


def finding(measure: Measure) -> str:
    """Which test was used and why, and what it found. Empty if nothing was compared."""
    found = measure.comparison
    if found is None:
        return ""
    if not measure.varies:
        return f"Every value is {_only_value(measure)}, so there is no difference to test."
    test, count = found.chosen, len(found.groups)
    who = "the same participants met each" if found.paired else "each had its own participants"
    why = (
        f"The {_COUNTS.get(count, count)} conditions were compared with {_titled(test)}, "
        f"because {who} and {found.reason}."
    )
    if math.isnan(test.p):
        return f"{why} These values are too few or too alike for it to give a p-value."
    p = test.p if test.p_sphericity is None else test.p_sphericity
    if not p < ALPHA:
        return f"{why} It found no significant difference: {figures(test)}."
    if count == 2:
        return f"{why} {_higher(tuple(found.groups), test, 'significantly ')}: {figures(test)}."
    pairs = [
        f"{_higher(pair.conditions, pair.test)} ({p_text(pair.p_holm)})"
        for pair in found.chosen_pairs
        if pair.p_holm < ALPHA
    ]
    after = f" After Holm's correction, {_some(pairs)}." * bool(found.chosen_pairs)
    return f"{why} They differ significantly: {figures(test)}.{after}"


def _only_value(measure: Measure) -> str:
    value = next(iter(measure.values.values()))[0]
    return ("a yes" if value else "a no") if measure.yes_or_no else f"{value:g}"


def _some(pairs: list[str]) -> str:
    return texts.listed(pairs, "and", "more pairs differ", 6) if pairs else "no pair does"


def _higher(names: tuple[str, ...], test: Significance, how: str = "") -> str:
    high, low = names if test.effect > 0 else names[::-1]
    return f"{texts.quoted(high)} is {how}higher than {texts.quoted(low)}"


def methods(results: StudyResults) -> str:
    """A paragraph for a paper. What only the researcher knows is left in square brackets."""
    return " ".join([*[SYNTHETIC] * results.synthetic, *_design(results), *_analysis(results)])


def _design(results: StudyResults) -> Iterator[str]:
    design, count = results.design, results.participants
    yield f"We analysed data from {count:,} participant{'s' * (count != 1)}"
    yield "[recruitment, demographics, consent and ethical approval]."
    if len(design.conditions) > 1:
        kind = "within" if design.paired else "between"
        yield f"The design was {kind} subjects, with the conditions {_quoted(design.conditions)}"
        yield f"[how {'their order was' if design.paired else 'they were'} assigned]."
    if places := Counter(_PLATFORMS.get(one.platform, one.platform) for one in results.runs):
        counts = _all(f"{n} {where}" for where, n in places.items())
        yield f"Participants took part as follows: {counts}."
    if results.responses:
        variants = {"all-positive" if r.is_positive else "standard" for r in results.responses}
        yield f"Usability was measured with the {_all(sorted(variants))} System Usability Scale"
        yield "(SUS; Brooke, 1996), scored from 0 to 100."
    if others := [one.name for one in results.measures if one.name != SUS]:
        yield f"We {'also ' * bool(results.responses)}measured {_quoted(others)}."
    if results.records:
        yield "Task times are of those who completed the task."


def _analysis(results: StudyResults) -> Iterator[str]:
    yield "We report means with 95% confidence intervals (Student's t"
    yield "for scores and times, Wilson's for shares)."
    compared = [(m.name, m.comparison) for m in results.measures if m.comparison and m.varies]
    if not compared:
        return
    used: dict[str, list[str]] = {}
    for name, found in compared:
        test = f"{_titled(found.chosen)}, with {found.chosen.effect_name} as the effect size"
        used.setdefault(test, []).append(name)
    yield f"Tests were two-sided, at a level of {ALPHA}."
    yield "For scores and times, means were compared unless a condition had fewer than three"
    yield "values or the values did not vary, or the"
    yield "Shapiro-Wilk test rejected normality or, among three or more separate groups, Levene's"
    yield "test rejected equal variances; ranks were compared then."
    yield from (f"For {_quoted(names)} we used {test}." for test, names in used.items())
    if any(found.chosen.p_sphericity is not None for _, found in compared):
        yield "The ANOVA was judged by its Greenhouse-Geisser corrected p-value."
    if pairs := {_titled(p.test): 0 for _, found in compared for p in found.chosen_pairs}:
        yield f"Pairs of conditions were compared with {_all(pairs)}, with Holm's correction."
    if len(compared) > 1:
        yield "No correction was made for the number of measures."
    if any(one.left_out for one in results.measures):
        yield "Participants who lacked a measure in any condition were left out of its comparison."

"""The System Usability Scale: its statements, scores, grades and statistics."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..statistics.description import Description, describe

NOT_GIVEN = "(not given)"
CREDIT = "System Usability Scale: John Brooke, 1996. © Digital Equipment Corporation, 1986."
STATEMENTS = (
    "I think that I would like to use this system frequently.",
    "I found the system unnecessarily complex.",
    "I thought the system was easy to use.",
    "I think that I would need the support of a technical person to be able to use this system.",
    "I found the various functions in this system were well integrated.",
    "I thought there was too much inconsistency in this system.",
    "I would imagine that most people would learn to use this system very quickly.",
    "I found the system very cumbersome to use.",
    "I felt very confident using the system.",
    "I needed to learn a lot of things before I could get going with this system.",
)
CHOICES = ("Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree")

#: Sauro and Lewis's curved scale: each grade and the least mean that earns it.
GRADES = (
    ("A+", 84.1),
    ("A", 80.8),
    ("A-", 78.9),
    ("B+", 77.2),
    ("B", 74.1),
    ("B-", 72.6),
    ("C+", 71.1),
    ("C", 65.0),
    ("C-", 62.7),
    ("D", 51.7),
    ("F", 0.0),
)
#: What the GoThrough paper's twelve participants gave its Unity tool.
PAPER_MEAN = 87.5


@dataclass(frozen=True)
class Summary(Description):
    """Some SUS scores, and the grade of their mean."""

    grade: str


def score(answers: Sequence[int]) -> float:
    """From the ten answers, each 1 to 5."""
    return 2.5 * (sum(a - 1 for a in answers[0::2]) + sum(5 - a for a in answers[1::2]))


def turned_round(answers: Sequence[int]) -> tuple[int, ...]:
    """Answers to the all-positive variant as those to the standard one, and the reverse."""
    return tuple(6 - value if index % 2 else value for index, value in enumerate(answers))


def rounded(value: float) -> float:
    """To one decimal, with halves going up. `round` would make 84.05 an A, as it is stored."""
    return math.floor(Fraction(repr(value)) * 10 + Fraction(1, 2)) / 10


def grade(mean: float) -> str:
    shown = rounded(mean)
    return next(name for name, least in GRADES if shown >= least)


def summarise(scores: Sequence[float]) -> Summary:
    described = describe(scores)
    return Summary(**vars(described), grade=grade(described.mean))


def summarise_by(scores: Iterable[tuple[str, float]]) -> dict[str, Summary]:
    """From pairs of a label and a score. Each label is spelled as it first came."""
    spelling, parts = {}, defaultdict(list)
    for label, one in scores:
        name = spelling.setdefault(label_key(label), " ".join(label.split()) or NOT_GIVEN)
        parts[name].append(one)
    return {name: summarise(own) for name, own in parts.items()}


def distinct(labels: Iterable[str]) -> tuple[str, ...]:
    """Those that are not empty, each spelled as it first came."""
    spelling: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        spelling.setdefault(label_key(label), " ".join(label.split()))
    return tuple(name for key, name in spelling.items() if key != NOT_GIVEN)


def label_key(label: str) -> str:
    """Labels that differ only in case, spacing, a full stop or how an accent is stored are one."""
    words = unicodedata.normalize("NFKC", label).casefold().rstrip(". ").split()
    return " ".join(words) or NOT_GIVEN

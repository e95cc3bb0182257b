"""What a cell says, as an answer from 1 to 5."""

import re
import unicodedata
from functools import lru_cache

_SCALE = (
    ("strongly disagree", "disagree strongly", "completely disagree", "totally disagree"),
    ("disagree", "somewhat disagree", "slightly disagree"),
    ("neutral", "neither agree nor disagree", "neither disagree nor agree", "neither", "undecided"),
    ("agree", "somewhat agree", "slightly agree"),
    ("strongly agree", "agree strongly", "completely agree", "totally agree"),
)
_WORDS = {words: value for value, level in enumerate(_SCALE, 1) for words in level} | {
    "neither agree or disagree": 3
}
_NUMBER = re.compile(r"""(?:'|=")?\+?0?([1-5])(?:[.,]0+)?(?:[eE][+-]?0+)?"?""")
_LABELLED = re.compile(r"(?:([1-5]) )?([a-z ]+?)(?: ([1-5]))?")


def plain(text: str) -> str:
    """In lower case, with single spaces between its words and numbers, and no punctuation."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_x000d_", " ")
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub("[\u00ad\u200b-\u200f\ufeff]", "", text)))


@lru_cache(maxsize=1024)
def answer(cell: str) -> tuple[int, str] | None:
    """The value and the words, if any, that gave it. A number and words must agree."""
    if len(cell) > 80:
        return None
    bare = unicodedata.normalize("NFKC", cell).strip(" \u200b\ufeff")
    if number := _NUMBER.fullmatch(bare):
        return int(number[1]), ""
    found = _LABELLED.fullmatch(plain(cell))
    if found is None or found[2] not in _WORDS or bare.startswith(("-", "−")):
        return None
    value = _WORDS[found[2]]
    agrees = {found[1], found[3]} <= {None, str(value)}
    return (value, found[2]) if agrees else None


def longer_scale(used: set[str]) -> tuple[str, str] | None:
    """Two steps that a five-point scale never has together, such as those of a seven-point one."""
    for level in _SCALE[1::2]:
        found = [words for words in level if words in used]
        if len(found) > 1:
            return found[0], found[1]
    return None

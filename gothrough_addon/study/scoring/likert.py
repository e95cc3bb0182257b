"""What a cell says, as an answer from 1 to 5, or to 7."""

import html
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from ...errors import UserError
from ...texts import listed, quoted
from . import agreement

_NUMBER = re.compile(r"""(?:'|=")?\+?0?([1-7])(?:[.,]0+)?(?:[eE][+-]?0+)?"?""")
_LABELLED = re.compile(r"(?:([1-7]) )?([a-z ]+?)(?: ([1-7]))?")
_NUMBER_AND_ANY_LABEL = re.compile(r"([1-7]) ?[-–—:=(.)] ?[^\W\d][^\d]*")
#: The codes that LimeSurvey gives to a question's answers, in their order.
LIMESURVEY_CODE = re.compile(r"(?:AO0|A)([1-7])", re.IGNORECASE)
_TAG = re.compile(r"</?(?:b|i|u|p|br|em|strong|span|div|font)\b[^<>]*>", re.IGNORECASE)
_UNSEEN = re.compile("[\u00ad\u0300-\u036f\u200b-\u200f\ufeff]")


def plain(text: str) -> str:
    """Its words and numbers in lower case, with single spaces and no punctuation or accents."""
    text = unicodedata.normalize("NFKD", text).casefold().replace("_x000d_", " ")
    text = unicodedata.normalize("NFC", _UNSEEN.sub("", text)).replace("ł", "l")
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


@lru_cache(maxsize=1024)
def answer(cell: str, steps: int = 5) -> tuple[int, str] | None:
    """The value and the words, if any, that gave it. A number and words must agree."""
    if len(cell) > 400:
        return None
    # Survey tools export a label's formatting with it.
    cell = html.unescape(_TAG.sub(" ", cell).lower())
    if len(cell) > 80:
        return None
    bare = unicodedata.normalize("NFKC", cell).strip(" \u200b\ufeff")
    # German is also written with no umlaut.
    found = _LABELLED.fullmatch(plain(cell).replace("ueber", "uber").replace("voell", "voll"))
    label = found and agreement.label(found[2])
    if not found or not label or bare.startswith(("-", "−")):
        patterns = _NUMBER, _NUMBER_AND_ANY_LABEL, LIMESURVEY_CODE
        number = next(filter(None, (pattern.fullmatch(bare) for pattern in patterns)), None)
        return (int(number[1]), "") if number and int(number[1]) <= steps else None
    value = label.of_five if steps == 5 else label.of_seven
    agrees = {found[1], found[3]} <= {None, str(value)}
    return (value, found[2]) if agrees else None


def word_key(cell: str) -> str:
    """What two spellings of an answer share. Signs such as "++" are told apart."""
    return " ".join(unicodedata.normalize("NFKC", cell).casefold().split())


def parse_words(given: Iterable[str]) -> dict[str, str]:
    """From such as "Passt=4": each word's number, by its `word_key`."""
    found: dict[str, str] = {}
    for one in given:
        word, _, number = (part.strip() for part in one.rpartition("="))
        if not word or not re.fullmatch("[1-7]", number):
            raise UserError(f'{quoted(one)} is not a word and its number, such as "Mostly=4"')
        if found.setdefault(word_key(word), number) != number:
            raise UserError(f"{quoted(word)} is given two numbers")
    return found


def unknown_words(cells: Iterable[str], steps: int = 5) -> str:
    """A sentence that names the words among cells that are no answers, and how to map them."""
    words = {word_key(c): c for c in cells if c and not re.search(r"\d", c) and not answer(c)}
    if not words:
        return ""
    names = [quoted(word, 60) for word in words.values()]
    return (
        f"Not known as an answer: {listed(names, 'and', 'others', 7)}. "
        f"Give each its number from 1 (disagree) to {steps} (agree), as in "
        f'--word {names[0][:-1]}=4"'
    )

"""What a cell says, as an answer from 1 to 5."""

import re
import unicodedata
from functools import lru_cache

#: Each step in English, French, Spanish, Portuguese, Italian, German, Dutch and Indonesian.
_STEPS = (
    """strongly disagree, disagree strongly, completely disagree, totally disagree,
    pas du tout d accord, fortement en desaccord, tout a fait en desaccord, totalement en desaccord,
    totalmente en desacuerdo, muy en desacuerdo, completamente en desacuerdo,
    discordo totalmente, discordo fortemente, discordo completamente,
    fortemente in disaccordo, per niente d accordo, completamente in disaccordo,
    stimme uberhaupt nicht zu, stimme gar nicht zu, helemaal oneens, helemaal mee oneens,
    sangat tidak setuju""",
    """disagree, somewhat disagree, slightly disagree, pas d accord, plutot pas d accord,
    en desaccord, plutot en desaccord, en desacuerdo, algo en desacuerdo, discordo,
    discordo parcialmente, in disaccordo, stimme nicht zu, stimme eher nicht zu, oneens,
    mee oneens, tidak setuju""",
    """neutral, neither agree nor disagree, neither disagree nor agree, neither agree or disagree,
    neither, undecided, neutre, ni d accord ni pas d accord, ni d accord ni en desaccord,
    ni en desaccord ni d accord, neutro, ni de acuerdo ni en desacuerdo, indiferente,
    nao concordo nem discordo, nem concordo nem discordo, neutrale, ne d accordo ne in disaccordo,
    weder noch, teils teils, neutraal, netral, ragu ragu""",
    """agree, somewhat agree, slightly agree, d accord, plutot d accord, de acuerdo,
    algo de acuerdo, concordo, concordo parcialmente, d accordo, stimme zu, stimme eher zu, eens,
    mee eens, setuju""",
    """strongly agree, agree strongly, completely agree, totally agree, tout a fait d accord,
    totalement d accord, fortement d accord, totalmente de acuerdo, muy de acuerdo,
    completamente de acuerdo, concordo totalmente, concordo fortemente, concordo completamente,
    fortemente d accordo, completamente d accordo, stimme voll zu, stimme voll und ganz zu,
    stimme vollig zu, helemaal eens, helemaal mee eens, sangat setuju""",
)
_SCALE = [re.split(r",\s+", step) for step in _STEPS]
_WORDS = {words: value for value, level in enumerate(_SCALE, 1) for words in level}
_NUMBER = re.compile(r"""(?:'|=")?\+?0?([1-5])(?:[.,]0+)?(?:[eE][+-]?0+)?"?""")
_LABELLED = re.compile(r"(?:([1-5]) )?([a-z ]+?)(?: ([1-5]))?")
_NUMBER_AND_ANY_LABEL = re.compile(r"([1-5]) ?[-–—:=(.)] ?[^\W\d][^\d]*")
_UNSEEN = re.compile("[\u00ad\u0300-\u036f\u200b-\u200f\ufeff]")


def plain(text: str) -> str:
    """Its words and numbers in lower case, with single spaces and no punctuation or accents."""
    text = unicodedata.normalize("NFKD", text).casefold().replace("_x000d_", " ")
    text = unicodedata.normalize("NFC", _UNSEEN.sub("", text))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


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
        number = _NUMBER_AND_ANY_LABEL.fullmatch(bare)
        return (int(number[1]), "") if number else None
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

"""Which of the ten statements a heading is, by its words. Headings are in `likert.plain` form."""

import re

NUMBERS = range(1, 11)

# What stays of each statement when "the system" is given a name.
_PHRASES = (
    r"like to use .*frequently",
    r"unnecessarily complex",
    r"(thought|think|found) .*easy to use",
    r"need (\w+ ){0,5}technical",
    r"well integrated",
    r"too (much|many) inconsisten",
    r"learn (how )?to use .*quickly",
    r"(cumbersome|awkward) to use|very (cumbersome|awkward)",
    r"(felt|feel) (very )?confident",
    r"need(ed)? to learn a lot",
)
# What a rewording tends to keep, and the same in French, Spanish, Portuguese, Italian, German,
# Polish, Dutch and Indonesian.
_KEYWORDS = (
    r"freque[nm]|frecuen|often|regularly|souvent|spesso|haufig|regelmass|regelmatig|vaak|sering"
    r"|czesto",
    r"complex|complej|compless|komplex|kompleks|rumit|skomplikowan|zlozon",
    r"\b(easy|ease|facile?|einfach|(ge)?makkelijk|mudah|latw\w+)\b",
    r"te(ch|c|k)ni[cqsk]",
    r"integr",
    r"in[ck]onsist|incoh?eren|tegenstrijdig|tidak konsisten|niespojn",
    r"quickly|rapid|schnell|\bsnel\b|cepat|szybko",
    r"cumbersome|awkward|lourd|engorros|incomod|macchinos|umstandlich|omslachtig|membingungkan"
    r"|niewygodn|uciazliw",
    r"confiden|confian|\bsegur[oa]|\bsicur[oa]|\bsicher\b|zelfverzekerd|percaya diri|pewnie",
    r"\b(before|avant de|antes de|prima di|bevor|voordat|sebelum|zanim)\b",
)
# Sauro and Lewis's variant turns the even statements round, so it is scored in another way.
_POSITIVE_PHRASES = {
    2: r"to be simple|found (\w+ ){1,4}simple$",
    4: r"without (the )?(support|help) of",
    6: r"a lot of consistency",
    8: r"found .*very intuitive",
    10: r"without having to learn",
}
_ALL_POSITIVE = re.compile(
    r"to be simple|without the support|a lot of consistency|very intuitive|without having to learn"
)
_POINTS = "points|punkte|puntos|punti|punkty|pontos"
_FEEDBACK = "feedback|commentaires|comentarios|opinia"


def by_phrase(heading: str) -> int | None:
    """The statement whose original English this is."""
    return _only(_PHRASES, heading)


def by_positive_phrase(heading: str) -> int | None:
    """The same, in the all-positive variant."""
    own = (n for n, pattern in _POSITIVE_PHRASES.items() if re.search(pattern, heading))
    return by_phrase(heading) or next(own, None)


def by_keyword(heading: str) -> int | None:
    """The statement that this may be a rewording or a translation of."""
    return _only(_KEYWORDS, heading)


def _only(patterns: tuple[str, ...], heading: str) -> int | None:
    numbers = [n for n in NUMBERS if re.search(patterns[n - 1], heading)]
    return numbers[0] if len(numbers) == 1 else None


def is_quiz_mark(heading: str) -> bool:
    """A quiz in Microsoft Forms or Google Forms repeats each question for its marks."""
    return re.search(rf"^({_POINTS}|{_FEEDBACK}) |\b(score|feedback)$", heading) is not None


def is_positive(heading: str) -> bool:
    """Whether this is one of the even statements that the all-positive variant turns round."""
    return _ALL_POSITIVE.search(heading) is not None and not is_quiz_mark(heading)


def is_all_positive(headings: list[str]) -> bool:
    return sum(map(is_positive, headings)) >= 3

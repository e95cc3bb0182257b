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
# Dutch and Indonesian.
_KEYWORDS = (
    r"freque[nm]|frecuen|often|regularly|souvent|spesso|haufig|regelmass|regelmatig|vaak|sering",
    r"complex|complej|compless|komplex|kompleks|rumit",
    r"\b(easy|ease|facile?|einfach|(ge)?makkelijk|mudah)\b",
    r"te(ch|c|k)ni[cqsk]",
    r"integr",
    r"in[ck]onsist|incoh?eren|tegenstrijdig|tidak konsisten",
    r"quickly|rapid|schnell|\bsnel\b|cepat",
    r"cumbersome|awkward|lourd|engorros|incomod|macchinos|umstandlich|omslachtig|membingungkan",
    r"confiden|confian|\bsegur[oa]|\bsicur[oa]|\bsicher\b|zelfverzekerd|percaya diri",
    r"\b(before|avant de|antes de|prima di|bevor|voordat|sebelum)\b",
)
# Sauro and Lewis's variant turns the even statements round, so it is scored in another way.
_ALL_POSITIVE = re.compile(
    r"to be simple|without the support|a lot of consistency|very intuitive|without having to learn"
)


def by_phrase(heading: str) -> int | None:
    """The statement whose original English this is."""
    return _only(_PHRASES, heading)


def by_keyword(heading: str) -> int | None:
    """The statement that this may be a rewording or a translation of."""
    return _only(_KEYWORDS, heading)


def _only(patterns: tuple[str, ...], heading: str) -> int | None:
    numbers = [n for n in NUMBERS if re.search(patterns[n - 1], heading)]
    return numbers[0] if len(numbers) == 1 else None


def is_quiz_mark(heading: str) -> bool:
    """A quiz in Microsoft Forms or Google Forms repeats each question for its marks."""
    return re.search(r"^(points|feedback) |\b(score|feedback)$", heading) is not None


def is_all_positive(headings: list[str]) -> bool:
    return sum(bool(_ALL_POSITIVE.search(heading)) for heading in headings) >= 3

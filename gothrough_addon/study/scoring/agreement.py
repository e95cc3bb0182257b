"""The words of agreement scales in each language, in `likert.plain` form."""

import re
from dataclasses import dataclass

# A language's seven steps are separated by semicolons, and the ways to say a step by commas.
_LANGUAGES = {
    "English": """
    strongly disagree, disagree strongly, completely disagree, totally disagree;
    disagree; somewhat disagree, slightly disagree;
    neutral, neither agree nor disagree, neither disagree nor agree, neither agree or disagree,
    neither, undecided;
    somewhat agree, slightly agree; agree;
    strongly agree, agree strongly, completely agree, totally agree""",
    "German": """
    stimme uberhaupt nicht zu, stimme gar nicht zu, stimme ganz und gar nicht zu,
    stimme absolut nicht zu, trifft uberhaupt nicht zu, trifft gar nicht zu, lehne stark ab,
    lehne vollig ab, lehne voll und ganz ab, starke ablehnung, uberhaupt nicht einverstanden,
    gar nicht einverstanden;
    stimme nicht zu, trifft nicht zu, lehne ab, ablehnung, nicht einverstanden;
    stimme eher nicht zu, trifft eher nicht zu, lehne eher ab, eher nicht einverstanden;
    neutral, weder noch, teils teils, unentschieden, unentschlossen, stimme weder zu noch nicht zu,
    stimme weder zu noch lehne ab, stimme weder zu noch lehne ich ab,
    weder zustimmung noch ablehnung, weder zustimmen noch ablehnen;
    stimme eher zu, trifft eher zu, eher einverstanden;
    stimme zu, trifft zu, zustimmung, einverstanden;
    stimme voll zu, stimme voll und ganz zu, stimme vollig zu, stimme vollkommen zu,
    stimme vollstandig zu, stimme absolut zu, stimme stark zu, stimme sehr zu, trifft voll zu,
    trifft vollig zu, trifft voll und ganz zu, starke zustimmung, volle zustimmung,
    vollig einverstanden, voll und ganz einverstanden""",
    "Spanish": """
    totalmente en desacuerdo, muy en desacuerdo, completamente en desacuerdo, en total desacuerdo,
    fuertemente en desacuerdo, nada de acuerdo;
    en desacuerdo, desacuerdo;
    algo en desacuerdo, parcialmente en desacuerdo, mas bien en desacuerdo,
    un poco en desacuerdo, ligeramente en desacuerdo;
    neutral, neutro, indiferente, indeciso, ni de acuerdo ni en desacuerdo,
    ni en desacuerdo ni de acuerdo, ni de acuerdo ni desacuerdo, ni en acuerdo ni en desacuerdo;
    algo de acuerdo, parcialmente de acuerdo, mas bien de acuerdo, un poco de acuerdo,
    ligeramente de acuerdo;
    de acuerdo;
    totalmente de acuerdo, muy de acuerdo, completamente de acuerdo, fuertemente de acuerdo""",
    "French": """
    pas du tout d accord, fortement en desaccord, tout a fait en desaccord, totalement en desaccord,
    completement en desaccord, entierement en desaccord, en total desaccord,
    absolument pas d accord;
    pas d accord, en desaccord;
    plutot pas d accord, plutot en desaccord, pas vraiment d accord, legerement en desaccord;
    neutre, indecis, ni d accord ni pas d accord, ni d accord ni en desaccord,
    ni en desaccord ni d accord, ni en accord ni en desaccord, ni en desaccord ni en accord;
    plutot d accord, plutot en accord, assez d accord, legerement d accord;
    d accord, en accord;
    tout a fait d accord, totalement d accord, fortement d accord, completement d accord,
    entierement d accord, absolument d accord, tout a fait en accord, totalement en accord,
    fortement en accord""",
    "Italian": """
    fortemente in disaccordo, per niente d accordo, per nulla d accordo, del tutto in disaccordo,
    completamente in disaccordo, totalmente in disaccordo, assolutamente in disaccordo,
    decisamente in disaccordo, molto in disaccordo, in totale disaccordo, in completo disaccordo;
    in disaccordo, disaccordo, non d accordo;
    parzialmente in disaccordo, abbastanza in disaccordo, piuttosto in disaccordo,
    in parte in disaccordo;
    neutrale, neutro, indifferente, indeciso, incerto, ne d accordo ne in disaccordo,
    ne in accordo ne in disaccordo, ne in disaccordo ne d accordo;
    parzialmente d accordo, abbastanza d accordo, piuttosto d accordo, in parte d accordo;
    d accordo, in accordo;
    fortemente d accordo, completamente d accordo, totalmente d accordo, pienamente d accordo,
    assolutamente d accordo, decisamente d accordo, del tutto d accordo, molto d accordo""",
    "Polish": """
    zdecydowanie nie zgadzam, calkowicie nie zgadzam, zupelnie nie zgadzam, w ogole nie zgadzam,
    stanowczo nie zgadzam, zdecydowanie nie;
    nie zgadzam;
    raczej nie zgadzam, czesciowo nie zgadzam, raczej nie;
    nie mam zdania, trudno powiedziec, neutralnie, neutralny, neutralna, neutralne, ani tak ani nie,
    ani zgadzam ani nie zgadzam, ani nie zgadzam ani zgadzam;
    raczej zgadzam, czesciowo zgadzam, raczej tak;
    zgadzam;
    zdecydowanie zgadzam, calkowicie zgadzam, zupelnie zgadzam, w pelni zgadzam, stanowczo zgadzam,
    zgadzam calkowicie, zgadzam w pelni, zdecydowanie tak""",
    "Portuguese": """
    discordo totalmente, discordo fortemente, discordo completamente, discordo plenamente,
    discordo muito;
    discordo, nao concordo; discordo parcialmente, discordo em parte, discordo um pouco;
    neutro, indiferente, indeciso, nao concordo nem discordo, nem concordo nem discordo,
    nao discordo nem concordo, nem discordo nem concordo, nao concordo e nem discordo;
    concordo parcialmente, concordo em parte, concordo um pouco; concordo;
    concordo totalmente, concordo fortemente, concordo completamente, concordo plenamente,
    concordo muito""",
    "Dutch": """
    helemaal oneens, helemaal mee oneens; oneens, mee oneens; enigszins oneens; neutraal;
    enigszins eens; eens, mee eens; helemaal eens, helemaal mee eens""",
    "Indonesian": """
    sangat tidak setuju; tidak setuju; agak tidak setuju; netral, ragu ragu;
    agak setuju; setuju; sangat setuju""",
}
# "I" and "am", which some forms leave out, and the Polish reflexive, which may stand anywhere.
_OPTIONAL = re.compile(r"^(i|ich|estoy|je suis|sono|eu) |(?<=^non )sono | sie\b")


@dataclass(frozen=True)
class Label:
    """One way to say a step. `of_seven` is its place on a scale of seven."""

    words: str
    language: str
    of_seven: int

    @property
    def of_five(self) -> int:
        """A scale of five has either "Agree" or "Somewhat agree" as its fourth step."""
        return (1, 2, 2, 3, 4, 4, 5)[self.of_seven - 1]


_LABELS = {
    words: Label(words, language, place)
    for language, steps in _LANGUAGES.items()
    for place, step in enumerate(steps.split(";"), 1)
    for words in re.split(r",\s+", step.strip())
}


def label(words: str) -> Label | None:
    return _LABELS.get(_OPTIONAL.sub("", words))


def longer_scale(used: set[str]) -> tuple[str, str] | None:
    """Two steps that a five-point scale never has together, such as those of a seven-point one.

    A form in several languages has each one's words, so only those of one language can clash.
    """
    seen: dict[tuple[str, int], str] = {}
    for words in sorted(used):
        found = label(words)
        # People who type English answers in vary the words at the ends.
        if found is None or found.of_five == 3:
            continue
        if found.language == "English" and found.of_five in (1, 5):
            continue
        other = seen.setdefault((found.language, found.of_five), words)
        if label(other) != found:
            return other, words
    return None

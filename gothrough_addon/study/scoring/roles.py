"""The columns beside the statements: who answered, in which group, and about which system."""

import re
from collections import Counter
from collections.abc import Sequence

from ...errors import UserError
from ...texts import quoted
from . import likert
from .spreadsheets import Row, column_index

#: A column with more different values than this is no condition.
MOST_CONDITIONS = 12

_WHO = "participante?|partecipante|respondent?|subject|teilnehmer|proband|deelnemer|sujet|tester"
_WHO += "|uczestnik"
_RESPONSE = "antwort id|id (de la |d[ea] |della )?(reponse|respuesta|r[ie]sposta|odpowiedzi)"
_NUMBER = "id|code|no|nr|num|number|numero|nummer"
_HEADINGS = {
    "participant": rf"({_WHO})( ?({_NUMBER}))?|({_NUMBER}) (d[eo]l? |du |of )?({_WHO})"
    rf"|user ({_NUMBER})|(response|user|p)? ?id|code|{_RESPONSE}",
    "group": r"(experience |user )?group|experience( level)?|condition|groupe|grupp?[aeo]",
    "system": r"system|product",
    "comment": r"(.* )?(comments?|commentaires?|comentarios?|kommentare?)( .*)?",
}
_SYSTEM = (
    "systeme?|sistema?|systeem|produ[ck]to?|produit|prototyp[e]?|prototipo|version[e]?|versao"
    "|variante?|app|application|aplicacion|aplikasi|anwendung|interface|interfaz|ui|tool|software"
    "|website|design"
)
_RATED = (
    "used|tested|evaluated|rated|assigned|shown|name|type|id|version|under test|utilisee?|testee?"
    "|evaluee?|utilizad[oa]|usad[oa]|evaluad[oa]|avaliad[oa]|verwendete[sr]?|getestete[sr]?"
)
_NAMES_A_SYSTEM = re.compile(
    rf"(({_RATED})( of( the)?)? )?({_SYSTEM})( ({_RATED}))?"
    rf"|(which|what) ({_SYSTEM}) (did|have|are|were) you (just )?(us|test|tr|evaluat|rat)\w+"
)
_CONDITION = re.compile(
    rf"\b({_SYSTEM}|cond|condi[ctz]\w+|bedingung|kondisi|treatment|traitement|tratamiento|arm"
    r"|groupe?|grupo|grupp[eo]|cohort|mode|method[e]?|metodo|technique|modality|platform|device"
    r"|layout|scenario|task|round|phase|session|trial|iteration|setup|configuration|environment)\b"
)
_CONDITION_VALUE = re.compile(
    rf"(\w+ )?[a-d]|v \d+|({_SYSTEM}|condition) \w+|control|baseline|treatment|experimental"
    r"|old|new|before|after|pre|post"
)
_BACKGROUND = re.compile(
    r"(study |academic )?year( of study)?|age|semester|gender|sex|annee|ano|edad|alter|jahr|total"
    rf"|({_NUMBER})"
)

Headings = Sequence[tuple[int, str]]


def is_no_statement(heading: str) -> bool:
    """Whether a heading says that its small numbers are something other than answers."""
    patterns = _BACKGROUND, _NAMES_A_SYSTEM, *(_HEADINGS[r] for r in ("participant", "group"))
    return any(re.fullmatch(pattern, heading) for pattern in patterns)


def find(
    headings: Headings, rows: Sequence[Row], by: str | None, paired: str | None
) -> dict[str, int]:
    """Each role's column. `by` names the group's, and `paired` the participant's."""
    roles = {}
    for role, pattern in _HEADINGS.items():
        found = [column for column, heading in headings if re.fullmatch(pattern, heading)]
        if found:
            roles[role] = found[-1 if role == "participant" else 0]
    if by is not None:
        roles["group"] = column_called(by, headings, "--by")
    if paired is not None:
        roles["participant"] = column_called(paired, headings, "--paired")
        if roles["participant"] == roles.get("group"):
            raise UserError("--paired must name the participant's column, not the condition's")
    systems = {
        column
        for column, heading in headings
        if _NAMES_A_SYSTEM.fullmatch(heading)
        and 0 < len(values := _values(column, rows)) <= MOST_CONDITIONS
        # "Design", over numbers from 1 to 5, is more likely a rating.
        and (" " in heading or not all(map(likert.answer, values)))
    }
    if len(systems) == 1 and not systems & set(roles.values()):
        roles.setdefault("system", systems.pop())
    return roles


def unused_conditions(headings: Headings, rows: Sequence[Row], roles: dict[str, int]) -> list[int]:
    """The columns with no role that seem to divide the rows into what was being compared."""
    found = []
    for column, heading in headings:
        values = _values(column, rows)
        if (
            column not in (*roles.values(), *found)
            and 2 <= len(values) <= MOST_CONDITIONS
            and max(map(len, values)) <= 40
            and not values <= {"yes", "no", "maybe"}
            and (
                _reads_as_condition(heading, values, len(rows))
                or _divides_each_participant(column, values, rows, roles)
            )
        ):
            found.append(column)
    return found


def _values(column: int, rows: Sequence[Row]) -> set[str]:
    return {" ".join(cell.casefold().split()) for cell in {row.cell(column) for row in rows}} - {""}


def _reads_as_condition(heading: str, values: set[str], count: int) -> bool:
    if all(_CONDITION_VALUE.fullmatch(likert.plain(value)) for value in values):
        return True
    # A long heading that mentions the system is usually one more question about it.
    words, is_rating = heading.split(), all(map(likert.answer, values))
    is_label = len(words) <= 3 or (not is_rating and (words[0] == "which" or len(values) < count))
    return is_label and _CONDITION.search(heading) is not None


def _divides_each_participant(
    column: int, values: set[str], rows: Sequence[Row], roles: dict[str, int]
) -> bool:
    """As when everybody has rated each of the systems once."""
    keys = [(row.cell(roles.get("participant")), row.cell(roles.get("system"))) for row in rows]
    pairs = {(key, row.cell(column)) for key, row in zip(keys, rows, strict=True)}
    return (
        all(code for code, _ in keys)
        and len(set(keys)) < len(rows) == len(pairs)
        and len(values) == max(Counter(keys).values()) < len(rows)
    )


def column_called(name: str, headings: Headings, option: str) -> int:
    wanted = likert.plain(name)
    found = {column for column, heading in headings if heading == wanted}
    if not found and re.fullmatch(r"[A-Z]{1,2}", name):
        return column_index(name)
    found = found or {column for column, heading in headings if wanted and wanted in heading}
    if len(found) != 1:
        count = "more than one column" if found else "no column"
        raise UserError(f"{count} is called {quoted(name)}; give {option} a heading or a letter")
    return found.pop()

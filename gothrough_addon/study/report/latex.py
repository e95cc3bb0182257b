"""Tables as LaTeX that needs no package. No text can become a command."""

from ... import texts
from .tables import Cell, Table, shown

_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After the end of a row, a bracket or a star would be read as that command's argument.
    | {character: f"{{{character}}}" for character in "[]*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "−": "$-$",
        "²": "$^2$",
        "η": r"$\eta$",
        "ε": r"$\varepsilon$",
        "χ": r"$\chi$",
    }
)


def _escaped(cell: Cell) -> str:
    text = " ".join(texts.printable(shown(cell)).split())
    if isinstance(cell, int | float):
        text = text.replace("-", "−")
    return text.translate(_ESCAPES).replace("--", "-{}-")


def tabular(table: Table, synthetic: bool) -> str:
    columns = (
        "l" if any(isinstance(row[index], str) for row in table.rows) else "r"
        for index in range(len(table.header))
    )
    header, *rows = (" & ".join(map(_escaped, row)) + r" \\" for row in (table.header, *table.rows))
    mark = [rf"\multicolumn{{{len(table.header)}}}{{l}}{{Synthetic data}} \\"] * synthetic
    lines = [r"\hline", header, r"\hline", *rows, r"\hline", *mark]
    return "\n".join([rf"\begin{{tabular}}{{{''.join(columns)}}}", *lines, r"\end{tabular}", ""])

"""CSV, TSV and XLSX files as rows of text."""

import codecs
import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ... import texts
from ...errors import UserError

MOST_ROWS = 100_000
MOST_CELLS = 5_000_000
LARGEST_UNPACKED = 100 * texts.MEGABYTE

# A tie goes to the earliest, since a comma may also be a decimal mark.
_SEPARATORS = "\t;|,"
_OLD_EXCEL = bytes.fromhex("d0cf11e0")


@dataclass(frozen=True)
class Row:
    """`number` is as a spreadsheet shows it."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty. A text file is one sheet with no name."""

    name: str
    rows: list[Row]


def letter(column: int) -> str:
    """A column as a spreadsheet names it, from 0."""
    before, last = divmod(column, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def column_index(name: str) -> int:
    """The reverse of `letter`."""
    return sum((ord(c) - ord("A") + 1) * 26**i for i, c in enumerate(reversed(name))) - 1


def letters(columns: Iterable[int]) -> str:
    """Such as "B,D,F-M"."""
    spans = itertools.groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    named = ([letter(column) for _, column in span] for _, span in spans)
    return ",".join(one[0] if len(one) == 1 else f"{one[0]}-{one[-1]}" for one in named)


def read(path: Path, content: bytes, encoding: str | None, notes: list[str]) -> list[Sheet]:
    """The kind of file goes by its content, since exports are often misnamed."""
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path, content)
    if content.startswith(_OLD_EXCEL):
        raise UserError(f'"{path}" is an old .xls file or has a password; save it as .xlsx or CSV')
    return [Sheet("", _delimited(path, _decode(path, content, encoding, notes)))]


def _decode(path: Path, content: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        text = content.decode(encoding or texts.unicode_encoding(content))
    except LookupError:
        raise UserError(f'There is no encoding "{encoding}"') from None
    except UnicodeError:
        if encoding is not None:
            raise UserError(f'"{path}" is not in the encoding {encoding}') from None
        text = _best_reading(path, content, notes)
    if text.rstrip("\x00").count("\x00") * 100 > len(text):
        raise UserError(f'"{path}" is not a CSV, TSV, XLSX or participant file')
    return text.replace("\x00", "").lstrip("\ufeff").rstrip("\x1a")


def _best_reading(path: Path, content: bytes, notes: list[str]) -> str:
    """A wrong guess makes a word unknown, and never another answer, so no score rests on this."""
    text = content.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * damaged:
        notes.append(f'"{path.name}" has bytes that are not UTF-8, which are shown as \ufffd.')
        return text
    page = 1250 if "się".encode("cp1250") in content.lower() else 1252
    notes.append(
        f'"{path.name}" is not UTF-8, and was read as Windows-{page}. '
        "If its names or comments look wrong, give --encoding."
    )
    return content.removeprefix(codecs.BOM_UTF8).decode(f"cp{page}", "replace")


def _delimited(path: Path, text: str) -> list[Row]:
    text = texts.with_newlines(text)
    declared = re.match(r'"?sep=([^\w "\n])"?[,;\t ]*\n', text, re.IGNORECASE)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _fit(text, s))
    lines = io.StringIO(text[declared.end() :] if declared else text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)

    def rows() -> Iterator[list[str]]:
        start = 1
        try:
            for row in reader:
                start = reader.line_num + 1
                yield row
        except csv.Error as error:
            cause = "a cell is too long" if "limit" in str(error) else "a quote is out of place"
            raise UserError(f'"{path}", line {start + bool(declared)}: {cause}') from None

    return _kept(path, rows(), [MOST_CELLS])


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows this cuts into enough cells for ten answers, and how nearly."""
    reader = csv.reader(io.StringIO(text[:100_000]), delimiter=separator, skipinitialspace=True)
    widths = [min(len(row), 10) for row in itertools.islice(filter(None, reader), 200)]
    return widths.count(10), sum(widths)


def _kept(path: Path, rows: Iterable[Iterable[object]], cells_left: list[int]) -> list[Row]:
    kept = []
    for number, values in enumerate(rows, 1):
        cells = ["" if value is None else str(value).strip() for value in values]
        cells_left[0] -= len(cells) or 1
        if any(cells):
            kept.append(Row(number, cells))
        if len(kept) > MOST_ROWS:
            raise _TooLarge(f'"{path}" has more than the limit of {MOST_ROWS:,} rows')
        if cells_left[0] < 0:
            raise _TooLarge(f'"{path}" has more than the limit of {MOST_CELLS:,} cells')
    return kept


class _TooLarge(UserError):
    pass


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, OverflowError, ValueError):
        raise UserError(f'"{path}" is a damaged or incomplete .xlsx file') from None
    # `zipfile` unpacks no more of a part than it declares.
    if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
        limit = LARGEST_UNPACKED // texts.MEGABYTE
        raise UserError(f'"{path}" unpacks to more than the limit of {limit} MB')
    if not any(part.filename.startswith("xl/") for part in parts):
        raise UserError(f'"{path}" is not an .xlsx file; unzip it, or save it as .xlsx or CSV')
    try:
        import openpyxl
    except ImportError:
        raise UserError(f'Reading "{path}" needs openpyxl; reinstall GoThrough') from None

    sheets, cells_left = [], [MOST_CELLS]
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                # Some programs declare a size of one cell, and others the whole grid.
                sheet.reset_dimensions()
                rows = _kept(path, sheet.iter_rows(values_only=True), cells_left)
                sheets.append(Sheet(sheet.title, rows))
    except _TooLarge:
        raise
    except Exception as error:
        # openpyxl has no error of its own for this: it lets through whatever its parsers raise.
        reason = texts.quoted(str(error), 80)
        raise UserError(f'"{path}" is a damaged .xlsx file: {reason}') from None
    return sheets

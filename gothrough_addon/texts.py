"""Reading the files that people save, and quoting from them."""

import codecs
import re
from pathlib import Path

from .errors import UserError

MEGABYTE = 1_000_000
LARGEST_FILE = 20 * MEGABYTE

# UTF-32's marks begin with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def read(path: Path, largest: int = LARGEST_FILE) -> bytes:
    if path.is_dir():
        raise UserError(f'"{path}" is a folder, not a file')
    try:
        with path.open("rb") as stream:
            content = stream.read(largest + 1)
    except FileNotFoundError:
        raise UserError(f'The file "{path}" does not exist') from None
    except OSError as error:
        raise UserError(f'Cannot read "{path}": {error.strerror}') from None
    if len(content) > largest:
        raise UserError(f'"{path}" is larger than the limit of {largest / MEGABYTE:g} MB')
    return content


def unicode_encoding(content: bytes) -> str:
    """Which kind of Unicode this would be, by its mark or by where its zero bytes are."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    first, second = head[0::2].count(0), head[1::2].count(0)
    if marked or max(first, second) * 4 <= len(head):
        return marked or "utf-8"
    return "utf-16-be" if first > second else "utf-16-le"


def unicode_text(path: Path, content: bytes) -> str:
    """For files whose words matter too much to guess at a code page."""
    try:
        return content.decode(unicode_encoding(content)).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f'"{path}", line {line}, is not UTF-8; save the file as UTF-8') from None


def with_newlines(text: str) -> str:
    """Windows' line ends, those that were converted twice, and the old Mac's."""
    return re.sub(r"\r{1,2}\n|\r", "\n", text)


def printable(text: str) -> str:
    """Without the characters that would steer a terminal or that XML forbids."""
    return _UNPRINTABLE.sub("", text)


def short(text: str, most: int) -> str:
    """On one line, and cut to so many characters."""
    words = printable(" ".join(text.split()))
    return words if len(words) <= most else f"{words[: most - 1]}…"


def quoted(text: str, most: int = 40) -> str:
    """Somebody's text, fit for one line of a message."""
    return f'"{short(text, most)}"'


def listed(names: list[str], joint: str, others: str, most: int = 4) -> str:
    """Such as "A, B and C", or past `most` names "A, B, C and 5 others"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} {others}"]
    return f" {joint} ".join(filter(None, (", ".join(names[:-1]), names[-1])))

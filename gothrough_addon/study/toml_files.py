"""The TOML files that researchers write."""

import json
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from .. import texts
from ..errors import UserError

LARGEST_FILE = texts.MEGABYTE


@contextmanager
def reading(path: Path, what: str) -> Iterator[dict[str, Any]]:
    """Gives the file's keys and values, and puts its name before any fault that is found."""
    text = texts.unicode_text(path, texts.read(path, LARGEST_FILE))
    try:
        yield _parse(texts.with_newlines(text))
    except UserError as error:
        raise UserError(f'"{path}" is not {what}: {error}') from None


def text_of(record: Any) -> str:
    """A dataclass as TOML, without the keys that have their defaults."""
    lines, tables = [], []
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, tuple) and value and is_dataclass(value[0]):
            tables += (f"\n[[{field.name}]]\n{text_of(one)}" for one in value)
        elif value != field.default:
            lines.append(f"{field.name} = {_spelled(value)}\n")
    return "".join(lines + tables)


def _spelled(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_spelled, value))}]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return json.dumps(
        texts.printable(value) if isinstance(value, str) else value, ensure_ascii=False
    )


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise UserError("its lists or tables are nested too deeply") from None
    except ValueError as error:
        raise UserError(f"{error}{_culprit(text, str(error))}") from None


def _culprit(text: str, message: str) -> str:
    """What stands at the place that `tomllib` names. A word processor's letters look innocent."""
    place = re.search(r"line (\d+), column (\d+)", message)
    if place is None:
        return ""
    line = text.split("\n")[int(place[1]) - 1]
    letter = line[int(place[2]) - 1 :][:1]
    if letter.isascii():
        return f", in {texts.quoted(line)}"
    return f", which is a {unicodedata.name(letter, 'control code').lower()}; retype it"

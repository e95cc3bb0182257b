"""Filling dataclasses from what JSON or TOML gave, with a message that says where it is wrong."""

import difflib
import re
from dataclasses import MISSING, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin

from ..errors import UserError
from ..texts import printable, quoted

T = TypeVar("T")

_LARGEST = 1e15
_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}


def fill(kind: type[T], value: object, strict: bool) -> T:
    """A `strict` reading refuses keys that it does not know, since they are probably mistyped."""
    return _value(kind, value, "", strict)


def keyword(typed: str) -> str:
    """A word from a fixed list, however it is cased and spaced."""
    return re.sub(r"[\s_]+", "-", typed.strip().lower())


def check_one_of(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UserError(f"{what} must be one of {', '.join(choices)}, not {quoted(value)}")


def check_distinct(what: str, key: str, names: list[str]) -> None:
    seen: dict[str, int] = {}
    for number, name in enumerate(names, 1):
        if not name.strip():
            raise UserError(f"{what} {number}: {key} is empty")
        if (first := seen.setdefault(name.strip().casefold(), number)) != number:
            raise UserError(f"{what}s {first} and {number} have the same {key}, {quoted(name)}")


def _value(kind: Any, value: Any, where: str, strict: bool) -> Any:
    if kind in _NAMES:
        return _plain(kind, value, where)
    if is_dataclass(kind):
        return _record(kind, value, where, strict)
    origin, kinds = get_origin(kind), get_args(kind)
    if origin is UnionType:
        inner = type(value) if type(value) in kinds else kinds[0]
        return None if inner is NoneType else _value(inner, value, where, strict)
    if origin is dict:
        if not isinstance(value, dict):
            raise UserError(f"{where} must be a table of keys and values")
        return {
            printable(key): _value(kinds[1], item, f"{where}: {quoted(key)}", strict)
            for key, item in value.items()
        }
    if not isinstance(value, list):
        raise UserError(f"{where} must be a list")
    if origin is list or kinds[-1] is Ellipsis:
        kinds = kinds[:1] * len(value)
    elif len(kinds) != len(value):
        raise UserError(f"{where} must be a list of {len(kinds)}")
    return origin(
        _value(one, item, f"{where} {number}", strict)
        for number, (one, item) in enumerate(zip(kinds, value, strict=True), 1)
    )


def _plain(kind: type, value: Any, where: str) -> Any:
    if kind in (int, float):
        if type(value) in (int, float) and abs(value) < _LARGEST and kind(value) == value:
            return kind(value)
    elif type(value) is kind:
        return printable(value) if kind is str else value
    raise UserError(f"{where} must be {_NAMES[kind]}, not {_shown(value)}")


def _shown(value: object) -> str:
    """Python refuses to spell out a huge number, or a deep nest of lists."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return "one so large" if isinstance(value, int) and abs(value) > 1e99 else quoted(str(value))


def _record(kind: Any, value: Any, where: str, strict: bool) -> Any:
    if not isinstance(value, dict):
        raise UserError(f"{where or 'it'} must be a table of keys and values")
    known, inside = {field.name: field for field in fields(kind)}, f"{where}: " if where else ""
    for name in value:
        if strict and name not in known:
            near = difflib.get_close_matches(name.lower(), known, 1)
            hint = f'did you mean "{near[0]}"?' if near else f"the keys are {', '.join(known)}"
            raise UserError(f"{inside}{quoted(name)} is not a key; {hint}")
    for name, field in known.items():
        if name not in value and field.default is MISSING and field.default_factory is MISSING:
            raise UserError(f"{inside}{name} is missing")
    return kind(
        **{
            name: _value(field.type, value[name], f"{inside}{name}", strict)
            for name, field in known.items()
            if name in value
        }
    )

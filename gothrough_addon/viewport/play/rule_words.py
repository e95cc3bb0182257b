"""What Play and Replay say about rules: messages, the finish and the log."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Protocol

from ... import texts
from ...play.rules.runner import RuleEvent

#: A message stays for some seconds, and more for each of its letters.
_LEAST_SECONDS, _SECONDS_A_LETTER, _LONGEST_MESSAGE = 2.5, 0.06, 400
_WIDTH, _MOST_LINES, _LOG_LINES, _MOST_VARIABLES = 60, 8, 10, 8


class TimedEvent(Protocol):
    """A rule that has fired, in a run or in a recording."""

    @property
    def time(self) -> float: ...
    @property
    def do(self) -> str: ...
    @property
    def text(self) -> str: ...


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(texts.short(text, _LONGEST_MESSAGE), _WIDTH)


def messages(events: Sequence[TimedEvent], now: float) -> list[str]:
    """The lines of the messages that are still showing, oldest first and each once."""
    shown: dict[str, None] = {}
    for event in reversed(events):
        if now - event.time > _LEAST_SECONDS + _SECONDS_A_LETTER * _LONGEST_MESSAGE:
            break
        if event.do == "MESSAGE" and now - event.time < _LEAST_SECONDS + _SECONDS_A_LETTER * len(
            event.text
        ):
            shown[event.text] = None
    return [line for text in reversed(shown) for line in _wrapped(text)][-_MOST_LINES:]


def finish(events: Sequence[TimedEvent]) -> list[str]:
    """The lines that say that the level is finished, if it is."""
    first = next((event for event in events if event.do == "FINISH"), None)
    return [f"Finished in {first.time:.1f} s", *_wrapped(first.text)] if first else []


def log(events: Sequence[RuleEvent], variables: Mapping[str, object]) -> list[str]:
    lines = [f"{e.time:.2f} s  {texts.short(e.description, 100)}" for e in events[-_LOG_LINES:]]
    values = [
        f"{texts.short(str(name), 24)} = {_number(value)}" for name, value in variables.items()
    ]
    return (lines or ["No rule has fired"]) + ["    ".join(values[:_MOST_VARIABLES])] * bool(values)


def _number(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)

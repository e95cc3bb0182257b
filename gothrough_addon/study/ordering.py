"""Which conditions a participant meets, and in which order, with no server to keep count."""

import re


def orders(count: int, design: str) -> list[tuple[int, ...]]:
    """Indices of conditions. Participants take these rows in turn.

    Within subjects they are a balanced Latin square, in which each condition is equally often at
    each place, and equally often straight after each other one.
    """
    if design == "between" or count == 1:
        return [(index,) for index in range(count)]
    first = [(place + 1) // 2 if place % 2 else -place // 2 for place in range(count)]
    rows = [tuple((index + shift) % count for index in first) for shift in range(count)]
    return rows + [row[::-1] for row in rows] if count % 2 else rows


def number_of(participant: str) -> int | None:
    numbered = re.fullmatch(r"[A-Za-z]*[-_ ]?([0-9]{1,9})", participant)
    return int(numbered[1]) if numbered else None


def row_of(participant: str, rows: int) -> int:
    """Ids such as 7 and P07 count from 1. Any other is spread by its 32-bit FNV-1a hash."""
    if (number := number_of(participant)) is not None:
        return (number - 1) % rows
    digest = 0x811C9DC5
    for byte in participant.encode():
        digest = (digest ^ byte) * 0x01000193 % 2**32
    # The hash's low bits are poorly mixed.
    return (digest >> 16) % rows

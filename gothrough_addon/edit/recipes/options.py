"""The range of each recipe's options, which scripts and the redo panel share."""

from dataclasses import dataclass

from ... import arguments


@dataclass(frozen=True)
class Range:
    least: float
    most: float

    def number(self, name: str, value: float) -> float:
        return arguments.number(name, value, self.least, self.most)

    def count(self, name: str, value: int) -> int:
        return arguments.whole_number(name, value, int(self.least), int(self.most))


CORNERS, PILLAR_ROOMS, MAZE_ROOMS = Range(1, 12), Range(2, 12), Range(2, 25)
ROOM_SIZE, WIDTH, HEIGHT = Range(6, 30), Range(1.5, 8), Range(2.5, 8)
TUNNEL_LENGTH, BAY_LENGTH, STEPS = Range(2, 100), Range(4, 100), Range(4, 60)
SEED, SHARE = Range(0, 2**31 - 1), Range(0, 1)

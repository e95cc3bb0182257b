"""What a run of the benchmark finds."""

from dataclasses import dataclass, field

from .frames import Cost


@dataclass(frozen=True)
class BenchRow:
    """One point of the paper's experiments: `count` is the depth, or the number of portals."""

    count: int
    ours: Cost
    paper: Cost
    cycles_ms: float | None = None


@dataclass(frozen=True)
class Target:
    name: str
    value: float
    limit: float
    at_most: bool
    met: bool

    @classmethod
    def of(cls, name: str, value: float, limit: float, at_most: bool = True) -> "Target":
        return cls(name, value, limit, at_most, value <= limit if at_most else value >= limit)


@dataclass
class BenchResults:
    machine: dict[str, str]
    size: tuple[int, int]
    frames: int
    depth: list[BenchRow] = field(default_factory=list)
    portals: list[BenchRow] = field(default_factory=list)
    scenes: dict[str, Cost] = field(default_factory=dict)
    targets: list[Target] = field(default_factory=list)
    #: Milliseconds for a step of the simulation.
    steps: dict[str, float] = field(default_factory=dict)

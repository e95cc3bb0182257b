"""Where a frame's time goes."""

import time


class Stopwatch:
    """`laps` has the seconds of each stage, in the order in which they first came."""

    def __init__(self) -> None:
        self.laps: dict[str, float] = {}
        self._last = time.perf_counter()

    def lap(self, stage: str) -> None:
        """Give the time since the last lap to a stage."""
        before, self._last = self._last, time.perf_counter()
        self.laps[stage] = self.laps.get(stage, 0.0) + self._last - before

    def skip(self) -> None:
        """The time since the last lap was not ours."""
        self._last = time.perf_counter()

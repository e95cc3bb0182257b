"""Drawing each twin with each engine, and judging the pictures."""

import itertools
import time
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial

import bpy
import numpy as np
from numpy.typing import NDArray

from .. import api
from ..blender import compat
from ..blender.overrides import overridden
from ..render.gpu import shaders
from .twins import TWINS, Hall, Twin, scratch_scene

_SIZE = (160, 120)
#: Pixels are alike if no channel differs by more than this, of 255.
_ALIKE = 24
#: The share of pixels that may differ, along edges; and the share that the portal must fill.
_MOST_WRONG, _LEAST_THROUGH = 0.02, 0.15
#: In a window, EEVEE draws grey until it has compiled a material.
_LONGEST_COMPILE = 120.0

Picture = NDArray[np.int16]


@dataclass(frozen=True)
class Verdict:
    """`detail` says what was measured, or holds the traceback of what went wrong."""

    engine: str
    subject: str
    is_right: bool
    detail: str


@dataclass(frozen=True)
class ComputerTest:
    engine: str
    subject: str
    judge: Callable[[], tuple[bool, str]]

    def run(self) -> Verdict:
        try:
            return Verdict(self.engine, self.subject, *self.judge())
        except Exception:
            return Verdict(self.engine, self.subject, False, traceback.format_exc().strip())


@dataclass
class Examination:
    """What a test of the computer has found, and what it has still to try."""

    verdicts: list[Verdict] = field(default_factory=list)
    waiting: list[ComputerTest] = field(default_factory=list)

    def start(self, engines: Iterable[str]) -> None:
        self.verdicts, self.waiting = [], trials(engines)

    def step(self) -> None:
        self.verdicts.append(self.waiting.pop(0).run())

    def abandon(self) -> None:
        """Half a result would read as a whole one."""
        if self.waiting:
            self.verdicts, self.waiting = [], []


#: The one that the Preferences show.
latest = Examination()


def trials(engines: Iterable[str]) -> list[ComputerTest]:
    found = [ComputerTest("viewport", "its shaders", _compile_shaders)]
    for engine, twin in itertools.product(engines, TWINS):
        if engine in twin.engines:
            found.append(ComputerTest(engine, twin.subject, partial(_compare, twin, engine)))
    return found


def _compile_shaders() -> tuple[bool, str]:
    """Those that only a live viewport uses, or that no twin needs."""
    compat.start_gpu()
    made = [shaders.merge(*flags) for flags in itertools.product((False, True), repeat=2)]
    made += [
        shaders.mend(False),
        shaders.mend(True),
        shaders.edge_lines(False),
        shaders.paste("IMAGE"),
    ]
    made += [shaders.paste("TO_OVERLAY", "SMOOTH"), shaders.paste("WITH_ALPHA")]
    made += [
        shaders.repeat(),
        shaders.paste("TILE", "SMOOTH"),
        shaders.scene("SHADED", "INSTANCED"),
    ]
    made.append(shaders.scene("SHADED", "HEADLIGHT", "SKEWED", "CUT", "CAP", "PAINTED", "GLOSSY"))
    made.append(
        shaders.scene("SHADED", "LAMPS", "SUNS", "SPOTS", "WARPS", "SHADOWS", "GLOSSY", "SKY_MAP")
    )
    return True, f"{len(made)} compiled"


def _compare(twin: Twin, engine: str) -> tuple[bool, str]:
    with scratch_scene():
        _build(twin, engine, is_cut=False)
        whole = _picture(engine)
    with scratch_scene():
        hall = _build(twin, engine, is_cut=True)
        cut = _picture(engine)
        api.unlink(hall.portals[0])
        unlinked = _picture(engine)
    # Two blank pictures would agree too.
    if _differing(whole, unlinked) < _LEAST_THROUGH:
        return False, "the hall looks the same without its far half, so nothing is drawn"
    wrong = _differing(whole, cut)
    return wrong <= _MOST_WRONG, f"{wrong:.1%} of pixels differ from the uncut hall"


def _build(twin: Twin, engine: str, is_cut: bool) -> Hall:
    hall = Hall(is_cut, twin.is_lit)
    twin.furnish(hall)
    if engine == "eevee":
        hall.share_one_material()
    return hall


def _picture(engine: str) -> Picture:
    deadline = time.monotonic() + _LONGEST_COMPILE
    with overridden() as overrides:
        # Solid's studio light turns with the view, and each viewport may have its own colours.
        for area in (area for screen in bpy.data.screens for area in screen.areas):
            if area.type == "VIEW_3D":
                shading = area.spaces.active.shading  # pyright: ignore[reportAttributeAccessIssue]
                if engine == "solid" and shading.type == "SOLID":
                    overrides.set(shading, light="FLAT", color_type="MATERIAL")
        while True:
            picture = api.render(size=_SIZE, engine=engine).pixels[:, :, :3].astype(np.int16)
            is_grey = (np.ptp(picture, axis=2) > _ALIKE).mean() < 0.2
            waits = engine == "eevee" and not bpy.app.background and is_grey
            if not waits or time.monotonic() > deadline:
                return picture
            time.sleep(0.5)


def _differing(a: Picture, b: Picture) -> float:
    return float((np.abs(a - b).max(axis=2) > _ALIKE).mean())

"""What the tests of the checks share."""

import bpy
import scenes
from gothrough import api
from gothrough.gothrough_addon.checks import fixes, survey
from gothrough.gothrough_addon.play.snapshots import current_snapshot
from gothrough.gothrough_addon.sync.cache import current_level
from scenes import at


def findings():
    return survey.findings(current_snapshot())


def kinds():
    return [problem.kind for problem in api.check()]


def only(kind, *objects, severity="WARNING"):
    """The one problem that the level has, which names these objects and no others."""
    (problem,) = api.check()
    assert (problem.kind, problem.severity) == (kind, severity), problem.message
    assert set(problem.objects) == set(objects), problem.message
    return problem.message


def offered():
    return [finding.fix and finding.fix.label for finding in findings()]


def mend():
    """Take the first problem's fix, and give the kinds of problem that are left."""
    fixes.apply(current_level(), findings()[0].fix)
    return kinds()


def doors(size=(1, 2), both_ways=True):
    """A floor with two doors that face -Y."""
    scenes.box((-10, -9, -0.2), (9, 2.5, 0), name="Floor")
    a, b = api.add_portal(at(-5), *size, "A"), api.add_portal(at(5), *size, "B")
    api.link(a, b, both_ways)
    return a, b


def pen(matrix, half=2.0, gap=0.0, height=3.0):
    """Four walls, with a gap in the one towards -Y."""
    for turn in (0, 90, 270):
        scenes.box((-half, half, 0), (half, half + 0.1, height), matrix=matrix @ at(turn=turn))
    for side in (-1, 1):
        scenes.box((side * gap / 2, -half - 0.1, 0), (side * half, -half, height), matrix=matrix)


def lamp(kind, matrix, energy, shadow=False):
    light = bpy.data.lights.new("Lamp", kind)
    light.energy, light.use_shadow = energy, shadow
    return scenes.add("Lamp", light, matrix)

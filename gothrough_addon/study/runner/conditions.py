"""A condition's scene: whether the tasks can be done in it, and opening it for one of them."""

import bpy
from bpy.types import Object, Scene

from ... import api
from ...errors import UserError
from ...settings import properties
from ...texts import quoted
from ..experiment import Condition, Experiment, StudyStep
from . import workspace

#: A rule that is added to the task's zone sets this variable.
_IN_ZONE = "Study: zone entered"


def verify(study: Experiment, condition: Condition, scene: Scene) -> None:
    for number, step in enumerate(study.steps, 1):
        is_met = step.kind == "task" and condition.name in (step.conditions or (condition.name,))
        if is_met and (lack := _lack(step, scene)):
            where = f"the scene of condition {quoted(condition.name)}"
            raise UserError(f"Step {number}, {quoted(step.title)}, needs {lack} in {where}")


def _goals(task: StudyStep, scene: Scene) -> list[Object]:
    suits = properties.is_zone if task.done == "zone-entered" else properties.is_portal
    found = {obj.name: obj for obj in scene.objects if suits(obj)}
    return [found[name] for name in task.objects_among(list(found))]


def _lack(task: StudyStep, scene: Scene) -> str | None:
    ours = [obj for obj in scene.objects if properties.has_settings(obj)]
    called = f" called {quoted(task.object, 64)}" if task.object else ""
    travellers = filter(properties.is_traveller, ours)
    if not any(properties.traveller(obj).kind == "PLAYER" for obj in travellers):
        return "a player"
    if task.done == "zone-entered" and not _goals(task, scene):
        return f"a zone{called}"
    if task.done == "portal-crossed" and not _goals(task, scene):
        return f"a portal{called}"
    rules = (rule for obj in ours for rule in properties.rules(obj))
    if task.done == "finish" and not any(rule.enabled and rule.do == "FINISH" for rule in rules):
        return "a Goal, or another rule that does Finish,"
    return None


def show(study: Experiment, condition: Condition, task: StudyStep | None = None) -> None:
    """In a new file. With no `task`, this only finds what is wrong with the level."""
    with workspace.opening(condition.level or "", condition.scene):
        scene = bpy.context.scene
        verify(study, condition, scene)
        # Its own name would tell the participant which condition this is.
        scene.name = "Study"
        if task is not None and task.done == "zone-entered":
            for zone in _goals(task, scene):
                api.add_rule(zone, "ENTER", "SET", by="PLAYER", variable=_IN_ZONE, value=1.0)
        properties.scene_settings(scene).show_rule_log = False
        workspace.mark([0])


def is_done(task: StudyStep, simulation: api.Simulation, crossings: list[api.Crossing]) -> bool:
    if task.done == "portal-crossed":
        return any(
            task.object is None or crossing.entry in _goals(task, bpy.context.scene)
            for crossing in crossings
        )
    if task.done == "zone-entered":
        return bool(simulation.variables.get(_IN_ZONE))
    return task.done == "finish" and simulation.finished

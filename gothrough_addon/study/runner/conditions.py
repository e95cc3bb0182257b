"""A condition's scene: whether the tasks can be done in it, and opening it for one of them."""

import bpy
from bpy.types import Object, Scene

from ... import api
from ...errors import UserError
from ...settings import properties
from ...texts import quoted
from ..experiment import Condition, Experiment, StudyStep
from . import workspace

#: A rule that is added to a task's zone sets this variable. The published page reads it too.
_IN_ZONE = "Study: {}"


def tasks_of(study: Experiment, condition: Condition) -> dict[int, StudyStep]:
    """By the step's number."""
    return {
        number: step
        for number, step in enumerate(study.steps, 1)
        if step.kind == "task" and condition.name in (step.conditions or (condition.name,))
    }


def verify(study: Experiment, condition: Condition, scene: Scene) -> None:
    for number, task in tasks_of(study, condition).items():
        if lack := _lack(task, scene):
            where = f"the scene of condition {quoted(condition.name)}"
            raise UserError(f"Step {number}, {quoted(task.title)}, needs {lack} in {where}")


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
    if task.object and len(copies := _goals(task, scene)) > 1:
        return f"one object{called}, and not {len(copies)} copies of it,"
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
        # A copy takes the name that the task gives, so results and the page know it by that.
        for step in tasks_of(study, condition).values():
            for obj in _goals(step, scene) if step.object else ():
                if obj.library is None:
                    obj.name = step.object or obj.name
        if task is not None:
            watch_zone(task, scene)
        properties.scene_settings(scene).show_rule_log = False
        workspace.mark([0])


def watch_zone(task: StudyStep, scene: Scene) -> None:
    """Add the rule that ends a task, if it is a zone that ends it."""
    for zone in _goals(task, scene) if task.done == "zone-entered" else ():
        variable = _IN_ZONE.format(task.object)
        api.add_rule(zone, "ENTER", "SET", by="PLAYER", variable=variable, value=1.0)


def is_done(task: StudyStep, simulation: api.Simulation, crossings: list[api.Crossing]) -> bool:
    if task.done == "portal-crossed":
        return any(
            task.object is None or crossing.entry in _goals(task, bpy.context.scene)
            for crossing in crossings
        )
    if task.done == "zone-entered":
        return bool(simulation.variables.get(_IN_ZONE.format(task.object)))
    return task.done == "finish" and simulation.finished

"""The designer's fields. They belong to the window manager, so no `.blend` holds them."""

import sys
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context, PropertyGroup, WindowManager

from ...settings import properties
from ..experiment import RECORDS, WHENS
from ..questionnaires.standard import SCORINGS

# See `settings/properties.py`.
_THIS_MODULE = sys.modules[__name__]

NO_SCORING = "own"


def design() -> Any:
    return bpy.context.window_manager.gothrough_study_design


def chosen(owner: Any, name: str) -> Any:
    """The selected entry of one of the lists, if there is one."""
    entries, index = getattr(owner, name, ()), getattr(owner, f"{name}_index", 0)
    return entries[index] if 0 <= index < len(entries) else None


def _text(name: str, description: str, **more: Any) -> Any:
    return StringProperty(name=name, description=description, **more)


def _flag(name: str, description: str, default: bool = False) -> Any:
    return BoolProperty(name=name, description=description, default=default)


def _number(name: str, description: str, default: float, **more: Any) -> Any:
    return FloatProperty(name=name, description=description, default=default, step=100, **more)


def _choice(name: str, description: str, *items: tuple[str, str, str], **more: Any) -> Any:
    return EnumProperty(name=name, description=description, items=items, **more)


def _index() -> Any:
    return IntProperty(name="Selected", description="The entry whose settings are shown")


def _scenes(_self: PropertyGroup, _context: Context, _typed: str) -> list[str]:
    return [scene.name for scene in bpy.data.scenes]


def _goals(step: Any, _context: Context, _typed: str) -> list[str]:
    suits = properties.is_zone if step.done == "zone-entered" else properties.is_portal
    return [obj.name for obj in bpy.data.objects if suits(obj)]


def _questionnaires(_self: PropertyGroup, _context: Context, _typed: str) -> Iterator[str]:
    yield "sus"
    yield from (one.name for one in design().questionnaires)


def _add_standard_items(questionnaire: Any, _context: Context) -> None:
    """In place of the items that have no words yet."""
    standard, questions = SCORINGS.get(questionnaire.scoring), questionnaire.questions
    for index in reversed(range(len(questions))):
        if not questions[index].text.strip():
            questions.remove(index)
    for item in standard.items if standard else ():
        if item.id not in questions:
            questions.add().name = item.id
    questionnaire.questions_index = 0


def _sort_steps(_step: PropertyGroup, _context: Context) -> None:
    """Put the steps in the order of their `when`, and keep the selected one selected."""
    fields = design()
    for end in range(1, len(fields.steps)):
        rank = WHENS.index(fields.steps[end].when)
        place = sum(WHENS.index(one.when) <= rank for one in fields.steps[:end])
        fields.steps.move(end, place)
        if fields.steps_index == end:
            fields.steps_index = place
        elif place <= fields.steps_index < end:
            fields.steps_index += 1


class MemberFields(PropertyGroup):
    """A condition of a step, or an item of a scale, by its `name`."""

    weight: _number("Weight", "How many times this item counts", 1.0)


class ConditionFields(PropertyGroup):
    scene: _text("Scene", "The scene that is this condition", search=_scenes)
    level: _text("Level", "Another .blend than the study's, or a sample's name")


class StepFields(PropertyGroup):
    kind: _choice(
        "Kind",
        "What the participant does",
        ("consent", "Consent", "Agrees to take part"),
        ("instructions", "Instructions", "Reads a text"),
        ("task", "Task", "Plays the condition's scene"),
        ("questionnaire", "Questionnaire", "Answers questions"),
    )
    title: _text("Title", "The heading that the participant sees")
    text: _text("Text", "What the participant reads")
    when: _choice(
        "When",
        "Where in the study this step comes",
        ("before", "Before", "Once, before the conditions"),
        ("each", "In Each", "In each condition"),
        ("after", "After", "Once, after the conditions"),
        default="each",
        update=_sort_steps,
    )
    conditions: CollectionProperty(type=MemberFields)
    records: _choice(
        "Records",
        "What is recorded. The participant reads this list",
        *((name, name.title(), words) for name, words in RECORDS.items()),
        options={"ENUM_FLAG"},
    )
    help: _text("Help", "A hint that the participant may ask for")
    done: _choice(
        "Ends",
        "What ends the task",
        ("finish", "By a Rule", "A Goal, or another rule, does Finish"),
        ("zone-entered", "In a Zone", "The player touches a zone"),
        ("portal-crossed", "At a Portal", "The player crosses a portal"),
        ("continue", "On Continue", "The participant presses Continue"),
    )
    object: _text(
        "Object",
        "Its name. In a scene that lacks it, a copy such as Zone.001 stands in",
        search=_goals,
    )
    limit: _number("Limit", "Seconds of play until the task ends undone; 0 is none", 0.0, min=0.0)
    questionnaire: _text("Asks", '"sus", or a questionnaire\'s file', search=_questionnaires)


class ItemFields(PropertyGroup):
    text: _text("Text", "The question or statement")
    kind: _choice(
        "Kind",
        "How it is answered",
        ("likert", "Likert", "One point of a scale"),
        ("choice", "Choice", "One of some options"),
        ("number", "Number", "A typed number"),
        ("text", "Text", "Free text"),
    )
    low: _number("Low", "The least answer", 1.0)
    high: _number("High", "The greatest answer", 5.0)
    has_low: _flag("Has a Least", "Refuse a number that is less than this")
    has_high: _flag("Has a Greatest", "Refuse a number that is more than this")
    labels: _text("Labels", "One for each point, or for the two ends, with ; between them")
    options: _text("Options", "The answers to choose from, with ; between them")
    reversed: _flag("Reversed", "In scales, the lowest answer counts as the highest")
    required: _flag("Required", "The participant cannot pass this item", True)


class ScaleFields(PropertyGroup):
    members: CollectionProperty(type=MemberFields)
    method: _choice(
        "Method",
        "How its items are put together",
        ("mean", "Mean", "The mean of its items"),
        ("sum", "Sum", "The sum of its items"),
    )
    add: _number("Add", "Added to the mean or sum", 0.0)
    multiply: _number("Multiply", "What the score is then multiplied by", 1.0)


class QuestionnaireFields(PropertyGroup):
    """Its `name` is the path of its file, as steps give it."""

    title: _text("Title", "The questionnaire's name in the study and its report")
    instructions: _text("Instructions", "Shown above each item")
    credit: _text("Credit", "Its authors and licence, shown under each item")
    scoring: _choice(
        "Scoring",
        "A standard questionnaire's items and scales. You supply the words",
        (NO_SCORING, "Your Own", "Only the scales that you add"),
        *((name, one.title, "You supply its words") for name, one in SCORINGS.items()),
        update=_add_standard_items,
    )
    questions: CollectionProperty(type=ItemFields)
    questions_index: _index()
    scales: CollectionProperty(type=ScaleFields)
    scales_index: _index()


class StudyFields(PropertyGroup):
    tab: _choice(
        "Part",
        "Which part of the study is shown",
        ("STUDY", "Study", "The title, the design and the conditions"),
        ("STEPS", "Steps", "What the participant does, in order"),
        ("ITEMS", "Items", "The questionnaires and their items"),
        ("SCALES", "Scales", "The scores that a questionnaire gives"),
    )
    title: _text("Title", "The study's name")
    design: _choice(
        "Design",
        "Who meets which conditions",
        ("within", "Within", "Each participant meets every condition, in balanced order"),
        ("between", "Between", "Each participant meets one condition"),
    )
    level: _text("Level", "The .blend with the scenes, relative to the study's file")
    post: _text("Post To", "An https address to which the published page posts each result")
    synthetic: _flag("Synthetic", "Mark the results as not given by people, as for a trial run")
    conditions: CollectionProperty(type=ConditionFields)
    conditions_index: _index()
    steps: CollectionProperty(type=StepFields)
    steps_index: _index()
    questionnaires: CollectionProperty(type=QuestionnaireFields)
    questionnaires_index: _index()


_register, _unregister = bpy.utils.register_classes_factory(
    (
        MemberFields,
        ConditionFields,
        StepFields,
        ItemFields,
        ScaleFields,
        QuestionnaireFields,
        StudyFields,
    )
)


def register() -> None:
    _register()
    WindowManager.gothrough_study_design = PointerProperty(type=StudyFields)  # pyright: ignore


def unregister() -> None:
    del WindowManager.gothrough_study_design  # pyright: ignore[reportAttributeAccessIssue]
    _unregister()

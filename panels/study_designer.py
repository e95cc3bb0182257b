"""Designing a study: its conditions, steps and questionnaires."""

from typing import Any

import bpy
from bpy.types import Context, UILayout, UIList

from ..gothrough_addon.errors import UserError
from ..gothrough_addon.study.designer.conversion import standard_item
from ..gothrough_addon.study.designer.fields import chosen, design
from ..gothrough_addon.study.designer.session import designer
from ..gothrough_addon.study.questionnaires.standard import SCORINGS
from ..gothrough_addon.study.runner.state import study_state
from .base import SidebarPanel
from .study_participant import alert, prose
from .text import paragraph

_ICONS: dict[str, Any] = {
    "consent": "USER",
    "instructions": "TEXT",
    "task": "PLAY",
    "questionnaire": "QUESTION",
}
_STEPS = {"instructions": "+ Text", "task": "+ Task", "questionnaire": "+ Ask"}
_ENTRIES = {
    "conditions": "Condition",
    "questionnaires": "Questionnaire",
    "questions": "Item",
    "scales": "Scale",
}
_ARROWS: dict[int, Any] = {-1: "TRIA_UP", 1: "TRIA_DOWN"}
_WHENS = {"before": "Before: ", "each": "", "after": "After: "}


class GOTHROUGH_UL_study_design(UIList):
    def draw_item(  # pyright: ignore[reportIncompatibleMethodOverride]
        self,
        _context: Context,
        layout: UILayout,
        _owner: Any,
        entry: Any,
        _icon: int,
        _active: Any,
        selector: str,
        number: int,
    ) -> None:
        icon = "NONE"
        if selector == "steps_index":
            asks = entry.questionnaire if entry.kind == "questionnaire" else ""
            words = _WHENS[entry.when] + (entry.title or asks or entry.kind.title())
            icon = _ICONS[entry.kind]
        elif selector == "questions_index":
            words = entry.text or f"({entry.name})"
        else:
            words = entry.title if selector == "questionnaires_index" else entry.name
        layout.label(text=f"{number + 1}. {words}", icon=icon, translate=False)


def _list(layout: UILayout, owner: Any, name: str, rows: int = 3) -> Any:
    """A list with its buttons under it. Gives the selected entry."""
    column = layout.column(align=True)
    column.template_list(
        "GOTHROUGH_UL_study_design",
        name,
        owner,
        name,
        owner,
        f"{name}_index",
        rows=rows,
        maxrows=rows,
    )
    row = column.row(align=True)
    if name == "steps":
        for kind, words in _STEPS.items():
            row.operator("gothrough.study_design_add", text=words).what = kind
    else:
        row.operator("gothrough.study_design_add", text=f"Add {_ENTRIES[name]}").what = name
    for by, arrow in _ARROWS.items():
        move = row.operator("gothrough.study_design_move", text="", icon=arrow)
        move.what, move.by = name, by
    row.operator("gothrough.study_design_remove", text="", icon="REMOVE").what = name
    return chosen(owner, name)


def _field(layout: UILayout, owner: Any, name: str, hint: str = "") -> None:
    """The sidebar is narrow, so a field's name is inside it until it is filled in."""
    layout.prop(owner, name, text="", placeholder=hint or owner.bl_rna.properties[name].name)


def _toggle(layout: UILayout, what: str, name: str, members: Any, words: str) -> None:
    icon = "CHECKBOX_HLT" if name in members else "CHECKBOX_DEHLT"
    button = layout.operator(
        "gothrough.study_design_toggle", text=words, icon=icon, translate=False
    )
    button.what, button.member = what, name


def _study(layout: UILayout, context: Context, fields: Any) -> None:
    _field(layout, fields, "title")
    layout.row().prop(fields, "design", expand=True)
    if (condition := _list(layout, fields, "conditions")) is not None:
        layout.prop(condition, "name", text="Name")
        layout.prop(condition, "scene")
        _field(layout, condition, "level", "Its own level, if any")
    layout.separator()
    layout.prop(fields, "level")
    _field(layout, fields, "post", "Post results to https://")
    layout.prop(fields, "synthetic")


def _steps(layout: UILayout, context: Context, fields: Any) -> None:
    step = _list(layout, fields, "steps", rows=5)
    if step is None:
        return
    _field(layout, step, "title")
    row = layout.row(align=True)
    _field(row, step, "text")
    row.operator("gothrough.study_design_paste", text="", icon="PASTEDOWN")
    if step.kind == "consent":
        layout.label(text="Record only:")
        layout.grid_flow(columns=2, row_major=True, align=True).prop(step, "records")
    elif step.kind == "task":
        layout.prop(step, "done")
        if step.done in ("zone-entered", "portal-crossed"):
            _field(layout, step, "object", "Zone" if step.done == "zone-entered" else "Any portal")
        _field(layout, step, "help")
        layout.prop(step, "limit")
    else:
        layout.row().prop(step, "when", expand=True)
        if step.kind == "questionnaire":
            layout.prop(step, "questionnaire")
    names = dict.fromkeys((*fields.conditions.keys(), *step.conditions.keys()))
    if step.when == "each" and len(names) > 1:
        layout.label(text="Only in:" if step.conditions else "In all, or only in:")
        column = layout.column(align=True)
        for name in names:
            _toggle(column, "steps", name, step.conditions, name)
    if len(step.text) > 30:
        prose(layout.box(), context, step.text)


def _items(layout: UILayout, context: Context, fields: Any) -> None:
    questionnaire = _list(layout, fields, "questionnaires", rows=2)
    if questionnaire is None:
        return
    column = layout.column(align=True)
    for name in ("title", "instructions", "credit"):
        _field(column, questionnaire, name)
    column.prop(questionnaire, "scoring", text="")
    item = _list(layout, questionnaire, "questions")
    if item is None:
        return
    _field(layout, item, "text")
    fixed = standard_item(questionnaire, item)
    kind = fixed.kind if fixed else item.kind
    if fixed is not None:
        layout.label(
            text=f"{fixed.id}: {fixed.low:g} to {fixed.high:g}" + ", reversed" * fixed.reversed
        )
    else:
        layout.row().prop(item, "kind", expand=True)
    if kind in ("likert", "choice"):
        name = "labels" if kind == "likert" else "options"
        _field(layout, item, name, f"{name.title()}; with; semicolons")
    has_value = fixed is None and kind in ("likert", "number")
    if has_value:
        row = layout.row(align=True)
        for end in ("low", "high"):
            if kind == "number":
                row.prop(item, f"has_{end}", text="")
            cell = row.row(align=True)
            cell.active = kind == "likert" or getattr(item, f"has_{end}")
            cell.prop(item, end)
    row = layout.row()
    row.prop(item, "required")
    if has_value:
        row.prop(item, "reversed")
    layout.prop(item, "name", text="Id")


def _scales(layout: UILayout, context: Context, fields: Any) -> None:
    questionnaire = chosen(fields, "questionnaires")
    if questionnaire is None:
        paragraph(layout, context, "Add a questionnaire under Items first.", "INFO")
        return
    layout.label(text=questionnaire.title, translate=False)
    if (standard := SCORINGS.get(questionnaire.scoring)) is not None:
        names = ", ".join(scale.name for scale in standard.scales)
        paragraph(layout, context, f"Its scoring gives {names}.", "INFO")
    scale = _list(layout, questionnaire, "scales")
    if scale is None:
        return
    layout.prop(scale, "name", text="Name")
    layout.row().prop(scale, "method", expand=True)
    row = layout.row(align=True)
    row.prop(scale, "add", text="+")
    row.prop(scale, "multiply", text="\N{MULTIPLICATION SIGN}")
    valued = (one for one in questionnaire.questions if one.kind in ("likert", "number"))
    words = {one.name: one.text for one in valued}
    column = layout.column(align=True)
    for name in dict.fromkeys((*words, *scale.members.keys())):
        row = column.split(factor=0.75, align=True)
        _toggle(row, "scales", name, scale.members, words.get(name) or name)
        if name in scale.members:
            row.prop(scale.members[name], "weight", text="")


def _verdict(layout: UILayout, context: Context) -> None:
    try:
        study = designer.checked()
    except UserError as error:
        message = str(error)
        alert(layout, context, f"{message[0].upper()}{message[1:]}.")
        return
    count = len(study.orders)
    balance = f" Balanced after every {count} participants." * (count > 1)
    paragraph(layout, context, f"Ready.{balance}", "CHECKMARK")
    if bpy.data.filepath and bpy.data.is_dirty:
        paragraph(layout, context, "Participants get the level as it was last saved.", "INFO")


_TABS = {"STUDY": _study, "STEPS": _steps, "ITEMS": _items, "SCALES": _scales}


class GOTHROUGH_PT_study_design(SidebarPanel):
    bl_label = "Design a Study"
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 3

    @classmethod
    def poll(cls, context: Context) -> bool:
        return study_state.is_on and study_state.run is None

    def fill(self, layout: UILayout, context: Context) -> None:
        row = layout.row(align=True)
        if designer.path is None:
            row.operator("gothrough.study_design_new")
            row.operator("gothrough.study_design_open")
            return
        row.operator("gothrough.study_design_save", text="Save Study" + " *" * designer.is_changed)
        row.operator("gothrough.study_design_close", text="", icon="X")
        fields = design()
        layout.row().prop(fields, "tab", expand=True)
        _TABS[fields.tab](layout, context, fields)
        _verdict(layout, context)


register, unregister = bpy.utils.register_classes_factory(
    (GOTHROUGH_UL_study_design, GOTHROUGH_PT_study_design)
)

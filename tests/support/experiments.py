"""A synthetic study of two conditions."""

import shutil

import bpy
import scenes
from gothrough import api
from gothrough.devtools.system import ROOT
from scenes import at

EXAMPLE = ROOT / "docs" / "examples" / "overlap-study"
STUDY = """
version = 2
title = "Synthetic halls"
design = "within"
level = "halls.blend"
synthetic = true

[[condition]]
name = "Near"
scene = "Near Hall"

[[condition]]
name = "Far"
scene = "Far Hall"

[[step]]
kind = "consent"
text = "Synthetic"
records = ["answers", "tasks", "routes", "frames"]

[[step]]
kind = "instructions"
when = "before"
text = "Walk."

[[step]]
kind = "task"
title = "Reach the end"

[[step]]
kind = "questionnaire"
questionnaire = "noticing.toml"

[[step]]
kind = "questionnaire"
when = "after"
questionnaire = "sus"
"""


def write(folder, *changes):
    """Each change is a piece of the study's text, and what takes its place."""
    text = STUDY
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    shutil.copy(EXAMPLE / "noticing.toml", folder)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return folder / "study.toml"


def save_halls(folder):
    """Two scenes, each with a goal straight ahead, 2 m and 4 m away. The first has a zone aside."""
    for name, distance in (("Near Hall", 2), ("Far Hall", 4)):
        bpy.context.window.scene = bpy.data.scenes.new(name)
        scenes.box((-9, -9, -1), (9, 9, 0), scenes.RED)
        api.add_player(at(0, 0))
        goal = api.add_zone(at(0, distance + 0.5), (2, 1, 2), f"{name} End")
        api.add_rule(goal, "ENTER", "FINISH")
    bpy.context.window.scene = bpy.data.scenes["Near Hall"]
    bpy.data.scenes.remove(bpy.data.scenes["Scene"])
    api.add_zone(at(3, 0), (1, 2, 2), "Aside")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "halls.blend"))

"""The scenes in which the release and the checkout are compared. The checkout builds them all."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from gothrough import api
from gothrough.devtools.benchmarking import ENGINE, MODELS
from gothrough.gothrough_addon.bench import motion, suite, worlds
from gothrough.gothrough_addon.edit.build import new_material
from gothrough.gothrough_addon.edit.recipes.model import place
from gothrough.gothrough_addon.settings import properties
from gothrough.sample_scenes import _materials

#: Cameras for the twins: far from the cut, askew, and almost in it.
EYES = {
    "Far": place(0.1, 1, 1.6),
    "Askew": place(-0.4, 5, 1.2, -25),
    "Near": place(0, 7.97, 1.6, 15),
}
_TWIN_DEPTH = 12


@dataclass(frozen=True)
class Case:
    """What is drawn. With no `depth` the scene's own holds.

    Before each frame moves the "camera", the "animation" too, or for "play" the simulation. A
    "step" draws nothing.
    """

    name: str
    scene: str
    depth: int | None
    motion: str = "camera"


#: Builds scenes in the open file. Their cases take turns.
Builder = Callable[[], list[Case]]


def _here(name: str, depth: int | None, motion: str = "camera") -> Case:
    scene = bpy.context.scene
    if scene.camera is None:
        scene.camera = next(obj for obj in scene.objects if obj.type == "CAMERA")
    return Case(name, scene.name, depth, motion)


def _depths(name: str, build: Callable[[], object], *depths: int) -> list[Case]:
    build()
    return [_here(f"{name}, depth {depth}", depth) for depth in depths]


def _portals() -> list[Case]:
    cases = []
    for count in (64, 0):
        worlds.crowded_corridor(count)
        cases.append(_here(f"{count} portals side by side", 1))
    return cases


def _light() -> list[Case]:
    cases = []
    for depth in (1, 0):
        worlds.deep_corridor()
        properties.scene_settings(bpy.context.scene).light.depth = depth
        cases.append(_here(f"The paper's corridor, light depth {depth}", 4))
    return cases


def _play() -> list[Case]:
    cases = []
    for rooms in (100, 10):
        motion.level(rooms, 20)
        cases.append(_here(f"A step and a picture, {rooms} rooms", None, "play"))
    return cases


def _props() -> list[Case]:
    motion.level(10, 30)
    return [_here("A step with 30 bouncing props", None, "step")]


def _sample(name: str) -> list[Case]:
    api.load_sample(name)
    return [_here(f"`{name}`", None)]


def _baked_corridor() -> None:
    """The paper's corridor with a node material on every mesh, and its light baked."""
    worlds.deep_corridor()
    stones = _materials.marble("Marble", "e8e4dc", "6a6660"), _materials.hedge(), _materials.gilt()
    for number, obj in enumerate(o for o in bpy.context.scene.objects if o.type == "MESH"):
        for slot in obj.material_slots:
            slot.material = stones[number % len(stones)]
    api.bake_light(samples=8, texel=0.2)


def furnished_floor_plan(path: Path) -> None:
    worlds.new_scene()
    x, y, turn = suite.FLOOR_PLAN_VIEWS[0]
    worlds.floor_plan(path).matrix_world = place(x, y, 0.0, turn)
    worlds.furnish(ENGINE)


def _append(filepath: str) -> None:
    libraries: Any = bpy.data.libraries
    with libraries.load(filepath) as (theirs, ours):
        ours.objects = theirs.objects
    for obj in ours.objects:
        if obj.type not in {"CAMERA", "LIGHT"}:
            bpy.context.scene.collection.objects.link(obj)


def _model(path: Path) -> list[Case]:
    """Someone else's model, standing in the paper's corridor."""
    worlds.deep_corridor()
    importers = {".obj": bpy.ops.wm.obj_import, ".fbx": bpy.ops.import_scene.fbx, ".blend": _append}
    parts = worlds.imported(path, lambda: importers[path.suffix](filepath=str(path)))
    fit = worlds.fitting([obj for obj in parts if obj.type == "MESH"])
    stand = worlds.add_object("Stand", None, place(-0.6, 7.0, 1.2) @ fit)
    for obj in parts:
        obj.parent = obj.parent or stand
    moves = "animation" if path.suffix == ".fbx" else "camera"
    return [_here(f"`{path.name}` in a corridor, depth 8", 8, moves)]


def made(floor_plan: Path | None) -> Iterator[tuple[str, Builder]]:
    """The scenes that the targets name, and the real models."""
    for name, build, *depths in (
        ("Shipped corridor", partial(api.load_sample, "infinite-corridor"), 64, 0),
        ("Bare corridor", worlds.bare_corridor, 64, 0),
        ("Corridor with nodes and baked light", _baked_corridor, 64),
        ("House of mirrors", partial(api.load_sample, "house-of-mirrors"), 8),
        ("Hall of 3,000 boxes", partial(worlds.cluttered_hall, 3000), 4),
        ("Hall of 10,000 boxes", partial(worlds.cluttered_hall, 10_000), 4),
    ):
        yield name, partial(_depths, name, build, *depths)
    yield from (("Portals", _portals), ("Light", _light), ("Play", _play), ("Props", _props))
    if floor_plan is not None:
        name = "Furnished floor plan"
        yield name, partial(_depths, name, partial(furnished_floor_plan, floor_plan), 8)
    for name in ("OBJ/spider.obj", "FBX/animation_with_skeleton.fbx", "BLEND/HUMAN.blend"):
        if (MODELS / name).is_file():
            yield f"Model {name}", partial(_model, MODELS / name)


def samples() -> Iterator[tuple[str, Builder]]:
    return ((f"Sample {each.name}", partial(_sample, each.name)) for each in api.samples())


def _with_eyes(name: str) -> Case:
    """Give the scene the twins' cameras, matte surfaces, and direct light alone in Cycles."""
    scene: Any = bpy.context.scene
    for eye, at in EYES.items():
        camera: Any = api.add_renderer(at)
        camera.name, camera.data.clip_end = f"{name} {eye}", 1000.0
    materials: Any = bpy.data.materials
    for node in (node for material in materials for node in material.node_tree.nodes):
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Specular IOR Level"].default_value = 0.0
    scene.view_settings.view_transform = "Standard"
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 8, 0, False
    return _here(name, _TWIN_DEPTH)


def _bays(count: int) -> list[Any]:
    return [place(0, n * worlds.LENGTH) for n in range(count)]


def _close(bay: Any) -> None:
    """Wall up a bay's end, through which the cut hall would see its own other half."""
    middle = place(0, worlds.LENGTH + 0.05, worlds.HEIGHT / 2)
    paint = new_material("End", (0.5, 0.5, 0.5))
    worlds.add_box(bay @ middle, (worlds.WIDTH, 0.1, worlds.HEIGHT), paint)


def _hall_twins(glows: bool) -> list[Case]:
    worlds.cluttered_hall(200, glows)
    _close(worlds.FAR)
    cut = _with_eyes("Cut")
    worlds.box_bays(_bays(2), 100, glows)
    _close(_bays(2)[1])
    return [cut, _with_eyes("Uncut")]


def _corridor_twins() -> list[Case]:
    properties.portal(worlds.bare_corridor()).fill_color[:3] = 0.0, 0.0, 0.0
    cut = _with_eyes("Cut")
    worlds.box_bays(_bays(_TWIN_DEPTH + 1), 85, glows=True)
    return [cut, _with_eyes("Uncut")]


#: Each gives a scene with portals, and then the same one built whole with none.
TWINS: dict[str, Builder] = {
    "Glowing hall": partial(_hall_twins, True),
    "Hall with a lamp": partial(_hall_twins, False),
    f"Bare corridor, depth {_TWIN_DEPTH}": _corridor_twins,
}

"""Lists all that users' scripts and files may rely on. Run it to add to the stored list."""

import inspect
import os
from dataclasses import fields, is_dataclass
from pathlib import Path

import bpy
import gothrough
from gothrough import api
from gothrough.gothrough_addon import cli
from mathutils import Matrix

STORED = Path(__file__).with_name("stored") / "interface.txt"


def _call(name, function):
    """A line for each argument, so that adding one at the end takes no line away."""
    yield f"{name}()"
    arguments = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, argument in enumerate(arguments):
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        where = "keyword" if argument.kind == argument.KEYWORD_ONLY else place
        yield f"{name}({where}: {argument.name}{default})"


def _python():
    for name in api.__all__:
        thing = getattr(api, name)
        if inspect.isfunction(thing):
            yield from _call(f"api.{name}", thing)
            continue
        yield f"api.{name}"
        if inspect.isclass(thing) and not issubclass(thing, Warning):
            members = [field.name for field in fields(thing)] if is_dataclass(thing) else []
            for member in (m for m in (*members, *dir(thing)) if not m.startswith("_")):
                value, path = getattr(thing, member, None), f"api.{name}.{member}"
                yield from _call(path, value) if inspect.isfunction(value) else (path,)


def _returned():
    """The attributes of what the calls return, which no class lists until it has an instance."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    api.add_player(Matrix())
    bpy.ops.mesh.primitive_cube_add(size=10, location=(0, 0, 5))
    with api.simulate() as sim:
        sim.record()
        sim.step(0.1)
        assert sim.shoot()
        shot = sim.shots[0]
    with api.replay() as replay:
        found = {"Simulation": sim, "Replay": replay, "Shot": shot, "Sample": api.samples()[0]}
        for name, thing in found.items():
            yield from (f"api.{name}.{member}" for member in vars(thing) if member[0] != "_")


def settings(path, struct):
    """Each of our properties under a struct, with its path."""
    for about in struct.properties:
        # Every group has a name of Blender's own, which 5.3 counts as ours.
        if about.is_runtime and not about.description.startswith("Unique name used in"):
            yield f"{path}.{about.identifier}", about
            inner = getattr(about, "fixed_type", None)
            if isinstance(inner, bpy.types.PropertyGroup):
                yield from settings(f"{path}.{about.identifier}", inner)


def operators():
    return {name: getattr(bpy.ops.gothrough, name) for name in dir(bpy.ops.gothrough)}


def properties():
    for owner in ("Object", "Scene", "Collection"):
        found = settings(owner, getattr(bpy.types, owner).bl_rna)
        yield from (pair for pair in found if pair[0].startswith(f"{owner}.gothrough"))
    for name, operator in operators().items():
        yield from settings(f"ops.gothrough.{name}", operator.get_rna_type())


def _blender():
    yield from (f"ops.gothrough.{name}" for name in operators())
    for path, about in properties():
        yield f"{path}: {about.type}"
        for item in about.enum_items if about.type == "ENUM" else ():
            # A file stores the number.
            yield f"{path} = {item.identifier}" + f" ({item.value})" * (not path.startswith("ops."))


def _preferences():
    """Saved preferences hold a key by Blender's own number, so its choices are not listed."""
    (ours,) = (c for c in bpy.types.AddonPreferences.__subclasses__() if c.bl_idname == "gothrough")
    for path, about in settings("preferences", ours.bl_rna):
        yield f"{path}: {about.type} = {about.default!r}"


def _commands():
    for name, parser in cli.argument_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"gothrough {name} {flag}"
                yield from (f"gothrough {name} {flag} {choice}" for choice in action.choices or ())


def listed():
    package = (f"gothrough.{name}" for name in gothrough.__all__ if hasattr(gothrough, name))
    return {*package, *_python(), *_returned(), *_blender(), *_preferences(), *_commands()}


if __name__ == "__main__":
    gothrough.register()
    released = STORED.read_text(encoding="utf-8").splitlines() if STORED.exists() else []
    STORED.write_text("\n".join(sorted({*released, *listed()})) + "\n", encoding="utf-8")
    os._exit(0)

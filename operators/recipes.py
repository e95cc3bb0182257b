"""Adding a recipe, with its options in the redo panel."""

import inspect
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty
from bpy.types import Collection, Context, SpaceView3D

from ..gothrough_addon import api
from ..gothrough_addon.edit.recipes import builder, options
from ..gothrough_addon.edit.recipes.options import Range
from ..gothrough_addon.library import assets
from ..gothrough_addon.library.samples import look_from_camera
from ..gothrough_addon.sync.cache import current_level
from .base import AtCursor

_Call = Callable[..., Collection]


def _options(call: _Call) -> dict[str, Any]:
    """The names and defaults of a recipe's arguments after its matrix."""
    _, *parameters = inspect.signature(call).parameters.values()
    return {parameter.name: parameter.default for parameter in parameters}


def _option(call: _Call, name: str, limits: Range, description: str, **more: Any) -> Any:
    default = _options(call)[name]
    more |= {"name": name.title(), "description": description, "default": default}
    if isinstance(default, int):
        return IntProperty(min=int(limits.least), max=int(limits.most), **more)
    if "subtype" not in more:
        more["name"] += " (m)"
    return FloatProperty(min=limits.least, max=limits.most, step=10, **more)


class _Common:
    player: BoolProperty(
        name="Player",
        description="Add a player at the start, whose eye becomes the scene's camera",
        default=True,
    )
    look: BoolProperty(name="Go Inside", description="Move the view to the player", default=True)


class Recipe(_Common, AtCursor):
    call: _Call

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        for name in _options(type(self).call):
            layout.prop(self, name)
        row = layout.row()
        row.active = self.player
        row.prop(self, "look")
        layout.prop(self, "location")
        layout.prop(self, "turn")

    def edit(self, context: Context) -> None:
        matrix = self.placement(context)
        call = type(self).call
        made = call(matrix, **{name: getattr(self, name) for name in _options(call)})
        if names := [f'"{obj.name}"' for obj in builder.in_the_way(current_level(), made)]:
            others = f" and {len(names) - 3} more" * (len(names) > 3)
            self.report({"WARNING"}, f"In the way of the new room: {', '.join(names[:3])}{others}")
        # All of it is selected, so that G moves it as one.
        assets.select(made.objects[:])
        context.view_layer.objects.active = None
        if self.player and self.look and isinstance(context.space_data, SpaceView3D):
            look_from_camera(context.space_data)


class GOTHROUGH_OT_add_corner_room(Recipe):
    """Add a room with any number of corners, all of them square"""

    bl_idname, bl_label = "gothrough.add_corner_room", "Corner Room"
    call = api.add_corner_room

    corners: _option(call, "corners", options.CORNERS, "How many corners; 4 is an ordinary room")
    size: _option(call, "size", options.ROOM_SIZE, "The length of each wall")
    height: _option(call, "height", options.HEIGHT, "From floor to ceiling")


class GOTHROUGH_OT_add_tunnel(Recipe):
    """Add a tunnel that is longer or shorter inside than outside"""

    bl_idname, bl_label = "gothrough.add_tunnel", "Tunnel"
    call = api.add_tunnel

    outside: _option(call, "outside", options.TUNNEL_LENGTH, "How far it is to walk past")
    inside: _option(call, "inside", options.TUNNEL_LENGTH, "How far it is to walk through")
    width: _option(call, "width", options.WIDTH, "From wall to wall")
    height: _option(call, "height", options.HEIGHT, "From the floor to the top of the arch")


class GOTHROUGH_OT_add_endless_corridor(Recipe):
    """Add a corridor that repeats for ever"""

    bl_idname, bl_label = "gothrough.add_endless_corridor", "Endless Corridor"
    call = api.add_endless_corridor

    length: _option(call, "length", options.BAY_LENGTH, "How far it is until it repeats")
    width: _option(call, "width", options.WIDTH, "From wall to wall")
    height: _option(call, "height", options.HEIGHT, "From floor to ceiling")


class GOTHROUGH_OT_add_endless_stairs(Recipe):
    """Add a staircase whose top leads to its foot"""

    bl_idname, bl_label = "gothrough.add_endless_stairs", "Endless Stairs"
    call = api.add_endless_stairs

    steps: _option(call, "steps", options.STEPS, "How many steps lie between two landings")
    width: _option(call, "width", options.WIDTH, "From wall to wall")
    height: _option(call, "height", options.HEIGHT, "From floor to ceiling")


class GOTHROUGH_OT_add_pillar_rooms(Recipe):
    """Add a pillar with another room round it at every lap"""

    bl_idname, bl_label = "gothrough.add_pillar_rooms", "Pillar Rooms"
    call = api.add_pillar_rooms

    rooms: _option(call, "rooms", options.PILLAR_ROOMS, "How many laps lead back to the start")
    size: _option(call, "size", options.ROOM_SIZE, "The length of each wall")
    height: _option(call, "height", options.HEIGHT, "From floor to ceiling")


class GOTHROUGH_OT_add_maze(Recipe):
    """Add a maze of rooms whose doors are paired at random, with a prize to find"""

    bl_idname, bl_label = "gothrough.add_maze", "Maze"
    call = api.add_maze

    rooms: _option(call, "rooms", options.MAZE_ROOMS, "How many rooms")
    seed: _option(call, "seed", options.SEED, "The same seed gives the same maze")
    loops: _option(
        call,
        "loops",
        options.SHARE,
        "At 0 there is one way to each room, and at 1 a door in every wall",
        subtype="FACTOR",
    )
    shifting: BoolProperty(
        name="Shifting",
        description="Pair the doors anew behind the player's back. There is no prize",
    )


register, unregister = bpy.utils.register_classes_factory(
    (
        GOTHROUGH_OT_add_corner_room,
        GOTHROUGH_OT_add_tunnel,
        GOTHROUGH_OT_add_endless_corridor,
        GOTHROUGH_OT_add_endless_stairs,
        GOTHROUGH_OT_add_pillar_rooms,
        GOTHROUGH_OT_add_maze,
    )
)

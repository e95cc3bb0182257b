"""All that a user sets, stored on objects and scenes."""

import sys
from collections.abc import Iterator, Sequence
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Collection, Context, Image, Object, PropertyGroup, Scene

from ..blender.registry import Hooks
from ..core.visibility.tree import MAX_DEPTH
from .ability_settings import AbilitySettings
from .baked_light_settings import BakedLightSettings, BakedSector
from .cycles_settings import CyclesSettings
from .door_state import DoorState, WallRecord
from .light_settings import LightSettings
from .overlay_settings import OverlaySettings
from .rule_settings import POINTERS, RuleSettings
from .traveller_settings import Traveller, changed

# Blender 4.2 never lets go of property callbacks, and its `bpy` module crashes at exit if their
# globals still hold it. Python empties the globals of a module that is still referenced then.
_THIS_MODULE = sys.modules[__name__]

FORMAT_VERSION = 1


def _relinked(self: "Portal", context: Context) -> None:
    self.linked = self.destination is not None
    changed(self, context)


def _mirrored(self: "Portal", context: Context) -> None:
    obj = self.id_data
    # A mirror is also an ordinary surface, which has a back and blocks bodies.
    if isinstance(obj, Object) and self.enabled:
        obj.display_type, obj.hide_render = ("TEXTURED", False) if self.mirror else ("WIRE", True)
    changed(self, context)


def _may_lead_to(_self: PropertyGroup, obj: Object) -> bool:
    # One that was deleted lingers while another points at it.
    return is_portal(obj) and any(c.users or c.is_embedded_data for c in obj.users_collection)


def _may_look_out_of(_self: PropertyGroup, obj: Object) -> bool:
    return is_traveller(obj)


def _may_play(_self: PropertyGroup, obj: Object) -> bool:
    is_here = bpy.context.scene.objects.get(obj.name) == obj
    return is_here and is_traveller(obj) and traveller(obj).kind == "PLAYER"


def _may_view_from(_self: PropertyGroup, collection: Collection) -> bool:
    return is_sector(collection)


class Relink(PropertyGroup):
    portal: PointerProperty(
        name="Portal", description="The portal to link anew", type=Object, poll=_may_lead_to
    )
    destination: PointerProperty(
        name="Leads To",
        description="Its new destination. With none it closes",
        type=Object,
        poll=_may_lead_to,
    )
    both_ways: BoolProperty(
        name="Both Ways", description="The new destination leads back to it", default=True
    )


class KeyedLink(PropertyGroup):
    destination: PointerProperty(
        name="Leads To",
        description="Where it leads while this row is chosen",
        type=Object,
        poll=_may_lead_to,
        update=changed,
    )


class KeyedSector(PropertyGroup):
    sector: PointerProperty(
        name="Sector",
        description="Where it is while this row is chosen",
        type=Collection,
        poll=_may_view_from,
        update=changed,
    )


class Portal(PropertyGroup):
    enabled: BoolProperty(name="Portal", description="This mesh is a portal", update=changed)
    destination: PointerProperty(
        name="Destination",
        description="The portal that this one leads to, which may be itself",
        type=Object,
        poll=_may_lead_to,
        update=_relinked,
    )
    mirror: BoolProperty(
        name="Mirror",
        description="Reflect in this plane, in place of leading somewhere. Bodies cannot pass",
        update=_mirrored,
    )
    fill_color: FloatVectorProperty(
        name="Fill",
        description="What the portal shows when it is seen past the depth limit",
        subtype="COLOR",
        min=0.0,
        max=1.0,
        default=(0.02, 0.02, 0.025),
        update=changed,
    )
    fill_image: PointerProperty(
        name="Fill Image",
        description="A picture to show past the depth limit, in place of the colour",
        type=Image,
        update=changed,
    )
    maze_cell: IntProperty(
        name="Maze Cell",
        description=(
            "Portals with the same number are the doors of one cell. When the player moves "
            "between cells, the doors of all other cells are linked anew. 0 is no cell"
        ),
        min=0,
    )
    relinks: CollectionProperty(
        name="Relinks", description="The links that change when this portal is entered", type=Relink
    )
    relink_by: EnumProperty(
        name="Entered By",
        description="Whose crossing changes the links",
        items=(
            ("PLAYER", "Player", "Only the player's", 0),
            ("ANY", "Anything", "Any traveller's", 1),
        ),
    )

    # Blender cannot keyframe a pointer, so keyframes choose from a list.
    keyed_links: CollectionProperty(type=KeyedLink)
    keyed_link: IntProperty(
        name="Keyed Link",
        description="Which of the recorded links holds at this frame. 0 is the Destination",
        min=0,
        update=changed,
    )

    # Blender empties a pointer whose object is removed; this tells that from never linked.
    linked: BoolProperty(options={"HIDDEN"})
    # It is the back of a double-sided doorway, whose front is its parent.
    is_back: BoolProperty(options={"HIDDEN"})
    door: PointerProperty(type=DoorState, options={"HIDDEN"})
    # Which way is up: see `orientation.py`.
    anchor: IntVectorProperty(size=4, options={"HIDDEN"})
    anchor_angle: FloatProperty(options={"HIDDEN"})
    local_up: FloatVectorProperty(default=(0.0, 0.0, 1.0), options={"HIDDEN"})
    local_normal: FloatVectorProperty(options={"HIDDEN"})


class PortalRenderer(PropertyGroup):
    enabled: BoolProperty(
        name="PortalRenderer",
        description="This camera has its own portal settings",
        update=changed,
    )
    depth: IntProperty(
        name="Depth",
        description="How many portals deep this camera sees; the next one shows its fill",
        min=0,
        max=MAX_DEPTH,
        soft_max=64,
        default=8,
        update=changed,
    )
    show_body: BoolProperty(
        name="Show Own Body",
        description="Show the traveller that carries this camera when it is seen through a portal",
        default=True,
        update=changed,
    )
    body: PointerProperty(
        name="Body",
        description="A traveller that this camera looks out of, without being its child",
        type=Object,
        poll=_may_look_out_of,
        update=changed,
    )
    goes_through: BoolProperty(
        name="Goes Through Portals",
        description=(
            "When this camera is animated into a portal, it comes out of the exit. Turn this off "
            "if its keyframes already jump there"
        ),
        default=True,
        update=changed,
    )


class WarpSettings(PropertyGroup):
    enabled: BoolProperty(
        name="WarpSettings", description="This box is longer or shorter inside", update=changed
    )
    stretch: FloatVectorProperty(
        name="Stretch",
        description="How many times as long the inside is as the outside, along each of its axes",
        subtype="XYZ",
        soft_min=0.1,
        soft_max=10.0,
        default=(1.0, 1.0, 1.0),
        update=changed,
    )


class CollectionSettings(PropertyGroup):
    sector: BoolProperty(
        name="Sector",
        description=(
            "This collection is a space of its own. From inside, only its objects and those in no "
            "sector are seen, lit and touched"
        ),
        update=changed,
    )


class ObjectSettings(PropertyGroup):
    warp: PointerProperty(type=WarpSettings)
    portal: PointerProperty(type=Portal)
    traveller: PointerProperty(type=Traveller)
    renderer: PointerProperty(type=PortalRenderer)
    zone: BoolProperty(
        name="Zone",
        description="This empty is a box whose rules notice the travellers that touch it",
        update=changed,
    )
    rules: CollectionProperty(
        name="Rules", description="What this object makes happen in Play", type=RuleSettings
    )
    rules_made: IntProperty(options={"HIDDEN"})
    keyed_sectors: CollectionProperty(type=KeyedSector)
    keyed_sector: IntProperty(
        name="Keyed Sector",
        description="Which of the recorded sectors it is in at this frame. 0 is its collection's",
        min=0,
        update=changed,
    )
    # On the stand-in that the Asset Browser drops: what it is to become.
    asset: StringProperty(options={"HIDDEN"})
    # On a deleted portal or rim, which has given up its name: see `edit.upkeep.deleting`.
    former_name: StringProperty(options={"HIDDEN"})


class SceneSettings(PropertyGroup):
    format_version: IntProperty(options={"HIDDEN"})
    show_portals: BoolProperty(
        name="See Through Portals",
        description="Show each portal's destination in the viewport",
        default=True,
        update=changed,
    )
    depth: IntProperty(
        name="Depth",
        description=(
            "How many portals deep the viewport sees, and any camera that is not a PortalRenderer"
        ),
        min=0,
        max=MAX_DEPTH,
        soft_max=16,
        default=4,
        update=changed,
    )
    frame_budget: IntProperty(
        name="Frame Budget",
        description=(
            "Milliseconds that portals may take per frame in the viewport and in Play. Past it, "
            "small portals get coarser or show their fill until the view rests. 0 is no limit"
        ),
        min=0,
        max=60_000,
        soft_max=200,
        default=33,
        update=changed,
    )
    view_sector: PointerProperty(
        name="View From",
        description="The sector that the viewports look from. With none they show all at once",
        type=Collection,
        poll=_may_view_from,
        update=changed,
    )
    repeats: BoolProperty(
        name="Look Endless",
        description=(
            "In the viewport and Play, a portal past the depth repeats a nearer picture of itself, "
            "where there is one, in place of its fill colour"
        ),
        default=True,
        update=changed,
    )
    show_statistics: BoolProperty(
        name="Statistics",
        description="Show the frame rate, views, triangles, memory and visibility tree",
        update=changed,
    )
    show_rule_log: BoolProperty(
        name="Log in Play",
        description="During Play, list the rules that have fired and the variables",
    )
    player: PointerProperty(
        name="Play As",
        description="Which player walks. With none, it is the one that has the scene's camera",
        type=Object,
        poll=_may_play,
    )
    play_look: EnumProperty(
        name="Look",
        description="What draws the picture during Play",
        items=(
            ("FAST", "Fast", "GoThrough's own renderer: colours, textures and lamps", 0),
            ("VIEWPORT", "Viewport", "The viewport's current shading, which is slower", 1),
        ),
    )
    abilities: PointerProperty(type=AbilitySettings)
    light: PointerProperty(type=LightSettings)
    baked_light: PointerProperty(type=BakedLightSettings)
    overlays: PointerProperty(type=OverlaySettings)
    cycles: PointerProperty(type=CyclesSettings)
    maze_seed: IntProperty(
        name="Maze Seed", description="Chooses the order in which maze cells are linked anew"
    )


def object_settings(obj: Object) -> ObjectSettings:
    return obj.gothrough  # pyright: ignore[reportAttributeAccessIssue]


def scene_settings(scene: Scene) -> SceneSettings:
    return scene.gothrough  # pyright: ignore[reportAttributeAccessIssue]


def has_settings(owner: Object | Scene | Collection) -> bool:
    """Ask this first: merely reading our settings would store an empty group on the owner."""
    return owner.is_property_set("gothrough", ghost=False)


def portal(obj: Object) -> Portal:
    return object_settings(obj).portal


def door(obj: Object) -> DoorState:
    return portal(obj).door


def own_name(obj: Object) -> str:
    """An object's name, or the one that it had before it was deleted."""
    return (has_settings(obj) and object_settings(obj).former_name) or obj.name


def traveller(obj: Object) -> Traveller:
    return object_settings(obj).traveller


def renderer(obj: Object) -> PortalRenderer:
    return object_settings(obj).renderer


def warp(obj: Object) -> WarpSettings:
    return object_settings(obj).warp


def collection_settings(collection: Collection) -> CollectionSettings:
    return collection.gothrough  # pyright: ignore[reportAttributeAccessIssue]


def is_sector(collection: Collection) -> bool:
    return has_settings(collection) and collection_settings(collection).sector


def is_warp(obj: Object) -> bool:
    return obj.type == "EMPTY" and has_settings(obj) and warp(obj).enabled


def is_zone(obj: Object) -> bool:
    return obj.type == "EMPTY" and has_settings(obj) and object_settings(obj).zone


def rules(obj: Object) -> Sequence[RuleSettings]:
    return object_settings(obj).rules if has_settings(obj) else ()


def is_ruled(obj: Object) -> bool:
    return is_zone(obj) or bool(rules(obj))


def is_mirror(obj: Object) -> bool:
    return is_portal(obj) and portal(obj).mirror


def is_portal(obj: Object) -> bool:
    return has_settings(obj) and portal(obj).enabled


def is_traveller(obj: Object) -> bool:
    return has_settings(obj) and traveller(obj).enabled and not portal(obj).enabled


def is_renderer(obj: Object) -> bool:
    return obj.type == "CAMERA" and has_settings(obj) and renderer(obj).enabled


def keyed_link(obj: Object) -> KeyedLink | None:
    """The link that a portal's keyframes choose at this frame, in place of its destination."""
    settings = portal(obj)
    row = settings.keyed_link
    return settings.keyed_links[row - 1] if 0 < row <= len(settings.keyed_links) else None


def keyed_sector(obj: Object) -> KeyedSector | None:
    settings = object_settings(obj)
    row = settings.keyed_sector
    return settings.keyed_sectors[row - 1] if 0 < row <= len(settings.keyed_sectors) else None


def object_pointers(obj: Object) -> Iterator[tuple[Any, str]]:
    """The owner and the name of each of our properties by which an object points at another."""
    if has_settings(obj):
        own = portal(obj)
        yield from ((own, "destination"), (own.door, "rim"), (own.door, "other_side"))
        yield from ((keyed, "destination") for keyed in own.keyed_links)
        yield from ((rule, name) for rule in own.relinks for name in ("portal", "destination"))
        yield renderer(obj), "body"
        yield from ((rule, name) for rule in rules(obj) for name in POINTERS)


def newer_format(scene: Scene) -> str | None:
    """A message, if a later version of GoThrough has saved the scene."""
    if has_settings(scene) and scene_settings(scene).format_version > FORMAT_VERSION:
        return f'A newer GoThrough saved scene "{scene.name}"; update this one to see all of it'
    return None


def stamp(scene: Scene) -> None:
    """Record the format of a scene that uses GoThrough, unless a newer version already has."""
    if not scene_settings(scene).format_version and scene.library is None:
        scene_settings(scene).format_version = FORMAT_VERSION


def _stamp_before_save(*_: object) -> None:
    for scene in bpy.data.scenes:
        roles = (is_portal, is_traveller, is_renderer, is_warp, is_ruled)
        if any(has_role(obj) for obj in scene.objects for has_role in roles):
            stamp(scene)


_hooks = Hooks((_stamp_before_save, bpy.app.handlers.save_pre))
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(
    (
        Relink,
        KeyedLink,
        KeyedSector,
        WallRecord,
        DoorState,
        Portal,
        Traveller,
        PortalRenderer,
        WarpSettings,
        RuleSettings,
        CollectionSettings,
        ObjectSettings,
        AbilitySettings,
        LightSettings,
        BakedSector,
        BakedLightSettings,
        OverlaySettings,
        CyclesSettings,
        SceneSettings,
    )
)


def register() -> None:
    _register_classes()
    for owner, group in (
        (Object, ObjectSettings),
        (Scene, SceneSettings),
        (Collection, CollectionSettings),
    ):
        setattr(owner, "gothrough", PointerProperty(type=group))  # noqa: B010
    _hooks.add()


def unregister() -> None:
    _hooks.remove()
    for owner in (Object, Scene, Collection):
        delattr(owner, "gothrough")
    _unregister_classes()

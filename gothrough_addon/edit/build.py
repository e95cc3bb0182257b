"""Making portals, travellers and renderers."""

import math
from collections.abc import Sequence
from typing import Any

import bmesh
import bpy
import numpy as np
from bpy.types import Collection, Material, Object
from mathutils import Matrix

from .. import arguments
from ..blender import compat, units
from ..blender.convert import to_matrix
from ..core.geometry import maps
from ..core.portals import opening, outlines
from ..errors import UserError
from ..settings import orientation, properties
from ..settings.traveller_settings import TRAVELLER_KINDS
from ..sync import bodies, warps
from ..sync.cache import current_level
from . import orienting

LARGEST_PORTAL = 1e5
#: The player's face ends just short of this, so Blender's own camera view is not blocked by it.
NEAR = 0.12


def new_object(name: str, data: Any, matrix: Matrix) -> Object:
    obj = bpy.data.objects.new(name, data)
    _collection().objects.link(obj)
    obj.matrix_world = matrix
    properties.stamp(bpy.context.scene)
    return obj


def _collection() -> Collection:
    active = bpy.context.view_layer.active_layer_collection.collection
    editable = active.library is None and active.override_library is None
    return active if editable else bpy.context.scene.collection


def put_beside(obj: Object, other: Object) -> None:
    """Move an object into the collections of another, and so into its sector."""
    homes = [c for c in other.users_collection if not (c.library or c.override_library)]
    if homes and set(homes) != set(obj.users_collection):
        for collection in obj.users_collection:
            collection.objects.unlink(obj)
        for collection in homes:
            collection.objects.link(obj)


def side(name: str, value: float) -> float:
    """Check a portal's width or height."""
    return arguments.number(name, value, 10.0 * opening.SMALLEST, LARGEST_PORTAL)


def add_portal(
    matrix: Matrix,
    width: float = 1.0,
    height: float = 2.0,
    name: str = "Portal",
    *,
    outline: str = "RECTANGLE",
) -> Object:
    """A portal with its bottom centre at `matrix`'s origin, Z up, front facing -Y.

    `outline` is `"RECTANGLE"`, `"ELLIPSE"` or `"ARCH"`.
    """
    to_world = arguments.placement("matrix", matrix)
    kind = arguments.choice("outline", outline, outlines.KINDS)
    corners = outlines.ready(kind, side("width", width), side("height", height))
    if not isinstance(name, str):
        raise UserError(f"name must be text, not {name!r}")
    return add_outline(to_matrix(to_world), corners, name)


def add_outline(matrix: Matrix, outline: list[tuple[float, float]], name: str) -> Object:
    """A portal from corners in X and Z, anticlockwise as seen from its front."""
    corners = [(x, 0.0, z) for x, z in outline]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(corners, [], [range(len(corners))])
    obj = new_object(name, mesh, matrix)
    front, up = maps.array((0.0, -1.0, 0.0)), maps.array((0.0, 0.0, 1.0))
    orientation.remember(properties.portal(obj), maps.IDENTITY, maps.array(corners), front, up)
    _enable_portal(obj)
    return obj


def add_portal_pair(
    matrix: Matrix, width: float = 1.0, height: float = 2.0
) -> tuple[Object, Object]:
    """Two linked portals that stand side by side, to the left and right of `matrix`'s origin."""
    to_world = to_matrix(arguments.placement("matrix", matrix))
    aside = units.metre() + arguments.number("width", width)
    left, right = (
        add_portal(to_world @ Matrix.Translation((x, 0.0, 0.0)), width, height, name)
        for x, name in ((-aside, "Portal A"), (aside, "Portal B"))
    )
    link(left, right)
    return left, right


def make_portal(obj: Object) -> None:
    """Make any flat mesh a portal. Its front is where its normals point."""
    obj = arguments.editable("obj", obj)
    if not properties.is_portal(obj):
        set_upright(obj)
        _enable_portal(obj)
        properties.stamp(bpy.context.scene)


def set_upright(obj: Object) -> None:
    """Take the side of a flat mesh that now points to the sky as its top."""
    try:
        orienting.orient(obj, bpy.context.evaluated_depsgraph_get())
    except UserError as error:
        raise UserError(f'"{obj.name}" cannot be a portal: it {error}') from None
    obj.update_tag()


def _enable_portal(obj: Object) -> None:
    properties.portal(obj).enabled = True
    obj.display_type = "WIRE"
    obj.hide_render = True


def clear_portal(obj: Object) -> None:
    """Make a portal an ordinary mesh again."""
    unlink(obj)
    properties.portal(obj).mirror = properties.portal(obj).enabled = False
    obj.display_type = "TEXTURED"
    obj.hide_render = False


def link(entry: Object, destination: Object, both_ways: bool = True) -> None:
    """Make `entry` lead to `destination`, which may be itself."""
    entry = arguments.portal("entry", arguments.editable("entry", entry))
    destination = arguments.portal("destination", destination)
    if properties.is_mirror(destination) and destination != entry:
        raise UserError(f'"{destination.name}" is a mirror, so no portal can lead to it')
    if properties.is_mirror(entry):
        properties.portal(entry).mirror = False
    if both_ways:
        properties.portal(arguments.editable("destination", destination)).destination = entry
    properties.portal(entry).destination = destination


def unlink(portal: Object) -> None:
    """Clear a portal's own destination. Portals that lead to it still do."""
    portal = arguments.portal("portal", arguments.editable("portal", portal))
    properties.portal(portal).destination = None


def destination(portal: Object) -> Object | None:
    """Where a portal leads; None also if that portal has been deleted."""
    target = properties.portal(arguments.portal("portal", portal)).destination
    return target if target is not None and target.users_collection else None


def make_mirror(portal: Object) -> None:
    """Make a portal a true mirror, which swaps left and right. Linking it undoes that."""
    unlink(portal)
    properties.portal(arguments.portal("portal", portal)).mirror = True


def add_warp(matrix: Matrix, size: Sequence[float], stretch: Sequence[float]) -> Object:
    """A box centred on `matrix`, whose inside is `stretch[i]` times as long as `size[i]`."""
    sides, factors = arguments.vector("size", size), arguments.vector("stretch", stretch)
    if sides.min() <= 0.0 or sides.max() > LARGEST_PORTAL:
        raise UserError(f"size must be more than 0 and at most {LARGEST_PORTAL:g} along each axis")
    to_world = arguments.placement("matrix", matrix) @ np.diag((*sides / 2.0, 1.0))
    try:
        warp = warps.warp_of(0, to_world, factors)
    except UserError as error:
        raise UserError(f"The warp {error}") from None
    level = current_level()
    others = [(other, level.roles.sector_of(key)) for key, other in level.portals.warps.items()]
    holders = (
        k
        for k, c in level.roles.sector_collections.items()
        if _collection() in (c, *c.children_recursive)
    )
    for other in warps.clashes(warp, [0, *holders][-1], others):
        raise UserError(f'The warp would overlap or touch "{level.roles.name(other.key)}"')

    obj = new_object("Warp", None, to_matrix(to_world))
    obj.empty_display_type, obj.empty_display_size = "CUBE", 1.0
    properties.warp(obj).stretch, properties.warp(obj).enabled = factors.tolist(), True
    return obj


def make_sector(collection: Collection) -> None:
    """Make a collection a space of its own, which may overlap others."""
    if not isinstance(collection, Collection) or collection.is_embedded_data:
        raise UserError("collection must be a collection other than a scene's own")
    if collection.library is not None:
        raise UserError(f'"{collection.name}" is linked from another file and cannot be changed')
    properties.collection_settings(collection).sector = True
    properties.stamp(bpy.context.scene)


def make_traveller(obj: Object, kind: str = "PROP") -> None:
    obj = arguments.editable("obj", obj)
    arguments.choice("kind", kind, [item[0] for item in TRAVELLER_KINDS])
    if properties.is_portal(obj):
        raise UserError(f'"{obj.name}" is a portal, so it cannot be a traveller')
    settings = properties.traveller(obj)
    settings.kind = kind
    # Enabling it again would give a new shape to a prop from an old file.
    if not settings.enabled:
        settings.enabled = True
    properties.stamp(bpy.context.scene)


def make_renderer(camera: Object) -> None:
    camera = arguments.camera("camera", arguments.editable("camera", camera))
    properties.renderer(camera).enabled = True
    properties.stamp(bpy.context.scene)


def play_as(player: Object) -> None:
    """Make a player the one that Play uses."""
    # A pointer keeps a deleted object in the file, so it is set only where it is needed.
    settings = properties.scene_settings(bpy.context.scene)
    settings.player = None
    if bodies.choose_player(current_level()) != player:
        settings.player = player


def make_eye(camera: Object, player: Object) -> None:
    """Put a camera at a player's eyes as its child, and make it the one that Play looks through."""
    camera = arguments.camera("camera", arguments.editable("camera", camera))
    level = current_level()
    if player not in bodies.players(level):
        raise UserError("player must be a visible traveller of the kind PLAYER")
    if player == camera or player in camera.children_recursive:
        raise UserError(f'"{camera.name}" is, or holds, the player "{player.name}"')
    eye = to_matrix(bodies.eye_of(level, player))
    make_renderer(camera)
    camera.parent, camera.parent_type = player, "OBJECT"
    camera.matrix_parent_inverse = player.matrix_world.inverted_safe()
    camera.matrix_basis = eye
    bpy.context.scene.camera = camera
    bpy.context.view_layer.update()


def add_renderer(matrix: Matrix, name: str = "PortalRenderer") -> Object:
    """A wide-angle camera whose origin is `matrix`'s and which looks along its +Y."""
    to_world = to_matrix(arguments.placement("matrix", matrix))
    data = bpy.data.cameras.new(name)
    data.lens, data.display_size = 20.0, 0.3
    data.clip_start, data.clip_end = NEAR * units.metre(), data.clip_end * units.metre()
    camera = new_object(name, data, to_world @ Matrix.Rotation(math.pi / 2.0, 4, "X"))
    make_renderer(camera)
    if bpy.context.scene.camera is None:
        bpy.context.scene.camera = camera
    return camera


def add_player(matrix: Matrix) -> Object:
    """A 1.8 m body with its origin at its feet, facing +Y, and a child PortalRenderer at 1.6 m."""
    to_world = to_matrix(units.in_metres(arguments.placement("matrix", matrix)))
    player = new_object("Player", _player_mesh(), to_world)
    make_traveller(player, "PLAYER")
    eye = add_renderer(Matrix.Translation((0.0, 0.0, bodies.EYE_HEIGHT)), "Player Eye")
    eye.parent = player
    bpy.context.view_layer.update()
    return player


def _player_mesh() -> bpy.types.Mesh:
    """A pawn, with a visor that shows which way it faces."""
    radius, mesh = bodies.RADIUS, bpy.data.meshes.new("Player")
    shape = bmesh.new()

    def blob(centre: tuple[float, ...], size: tuple[float, ...], rings: int) -> None:
        matrix = Matrix.LocRotScale(centre, None, size)
        bmesh.ops.create_uvsphere(shape, u_segments=20, v_segments=rings, radius=1, matrix=matrix)

    try:
        # An odd number of rings leaves a band round the middle to stretch.
        blob((0.0, 0.0, 0.0), (radius,) * 3, 11)
        for vertex in shape.verts:
            x, y, z = vertex.co[:]
            vertex.co = (
                (x * 0.7, y * 0.7, 1.22 + z * 0.6) if z > 0.0 else (x, y, (z + radius) * 0.6)
            )
        blob((0.0, -0.06, bodies.EYE_HEIGHT), (0.18, 0.16, bodies.HEIGHT - bodies.EYE_HEIGHT), 10)
        body = set(shape.faces)
        blob((0.0, 0.03, bodies.EYE_HEIGHT), (0.155, 0.088, 0.085), 6)
        for face in shape.faces:
            face.smooth, face.material_index = True, int(face not in body)
        shape.to_mesh(mesh)
    finally:
        shape.free()
    for name, colour in (("Player", (0.9, 0.35, 0.06)), ("Player Visor", (0.02, 0.03, 0.05))):
        mesh.materials.append(bpy.data.materials.get(name) or new_material(name, colour))
    return mesh


def new_material(name: str, colour: tuple[float, float, float], glow: float = 0.0) -> Material:
    """A matte material that looks alike in every engine, and may give off its own colour."""
    material: Any = bpy.data.materials.new(name)
    material.diffuse_color = (*colour, 1.0)
    material.roughness = 0.8
    nodes = compat.ensure_node_tree(material).nodes
    inputs = next(node for node in nodes if node.type == "BSDF_PRINCIPLED").inputs
    inputs["Base Color"].default_value = inputs["Emission Color"].default_value = (*colour, 1.0)
    inputs["Emission Strength"].default_value = glow
    inputs["Roughness"].default_value = 0.8
    return material

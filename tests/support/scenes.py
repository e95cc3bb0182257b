"""Small worlds for the tests. The windowed Blender imports this too."""

import math
import sys

import bpy
import numpy as np
from mathutils import Euler, Matrix

gothrough = sys.modules.get("bl_ext.user_default.gothrough") or __import__("gothrough")
api, compat = gothrough.api, gothrough.gothrough_addon.blender.compat

RED, GREEN, BLUE = (0.8, 0.05, 0.05), (0.05, 0.7, 0.1), (0.05, 0.1, 0.8)
YELLOW, CYAN, MAGENTA = (0.8, 0.7, 0.05), (0.05, 0.7, 0.7), (0.8, 0.05, 0.7)
WHITE, GREY = (0.9, 0.9, 0.9), (0.3, 0.3, 0.3)


def at(x=0.0, y=0.0, z=0.0, turn=0.0, tilt=0.0, roll=0.0):
    """A place, with turns in degrees about Z, X and Y."""
    angles = Euler([math.radians(a) for a in (tilt, roll, turn)], "YXZ")
    return Matrix.LocRotScale((x, y, z), angles, None)


HOME = at()
#: Where the far half of a cut hall goes.
AWAY = at(40, 25, 3, turn=110)


def add(name, data, matrix=HOME):
    obj = bpy.data.objects.new(name, data)
    bpy.context.view_layer.active_layer_collection.collection.objects.link(obj)
    obj.matrix_world = matrix
    return obj


def material(colour, lit=False):
    """Gives off `colour`, or is matte in it; and has it as its viewport colour."""
    made = bpy.data.materials.new("Paint")
    made.diffuse_color = (*colour, 1.0)
    tree = compat.ensure_node_tree(made)
    node = tree.nodes.new("ShaderNodeBsdfDiffuse" if lit else "ShaderNodeEmission")
    node.inputs["Color"].default_value = (*colour, 1.0)
    tree.links.new(node.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    return made


def mesh(name, points, faces, colour=GREY, matrix=HOME, lit=False):
    data = bpy.data.meshes.new(name)
    data.from_pydata(points, [], faces)
    data.materials.append(material(colour, lit))
    return add(name, data, matrix)


def box(low, high, colour=GREY, matrix=HOME, lit=False, name="Box"):
    (x0, y0, z0), (x1, y1, z1) = low, high
    points = [(x, y, z) for x in (x0, x1) for y in (y0, y1) for z in (z0, z1)]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return mesh(name, points, faces, colour, matrix, lit)


def ball(matrix=HOME, radius=0.15, **settings):
    """A round prop. `settings` are those of its traveller."""
    bpy.ops.mesh.primitive_uv_sphere_add(segments=12, ring_count=6, radius=radius)
    obj = bpy.context.object
    obj.matrix_world = matrix
    return _prop(obj, settings)


def crate(matrix=HOME, half=(0.2, 0.2, 0.2), **settings):
    return _prop(box([-h for h in half], half, YELLOW, matrix, name="Crate"), settings)


def _prop(obj, settings):
    api.make_traveller(obj)
    for name, value in settings.items():
        setattr(obj.gothrough.traveller, name, value)
    return obj


def wall_pair(width=1.0, height=2.0, linked=True, both_ways=True, sill=0.0):
    """Two portals flush on walls with no holes. Gives the map from behind the first."""
    floor(100)
    there = at(30, 0, 0, turn=90)
    box((-5, 0, 0), (5, 0.2, 4))
    box((-5, -0.2, 0), (5, 0, 4), matrix=there)
    places = at(0, 0, sill), there @ at(0, 0, sill, turn=180)
    ends = [api.add_portal(place, width, height) for place in places]
    if linked:
        api.link(*ends, both_ways)
    return there


def place(obj):
    return obj.matrix_world.translation.copy()


def key(obj, path, **frames):
    """Linear keyframes, given as `f1=value, f25=value`."""
    for name, value in frames.items():
        setattr(obj, path, value)
        obj.keyframe_insert(path, frame=int(name[1:]))
    action = obj.id_data.animation_data.action
    bag = action if hasattr(action, "fcurves") else action.layers[0].strips[0].channelbags[0]
    for curve in bag.fcurves:
        for point in curve.keyframe_points:
            point.interpolation = "LINEAR"
    bpy.context.scene.frame_set(1)


def floor(size=30.0, matrix=HOME):
    return box((-size, -size, -0.2), (size, size, 0), GREY, matrix, name="Floor")


def sky(colour):
    scene = bpy.context.scene
    scene.world = bpy.data.worlds.new("World")
    scene.world.color = colour
    nodes = compat.ensure_node_tree(scene.world).nodes
    nodes["Background"].inputs["Color"].default_value = (*colour, 1.0)
    scene.view_settings.view_transform = "Standard"


def look(view, matrix):
    """Put a viewport's eye at `matrix`, looking along its +Y."""
    view.view_perspective, view.view_distance = "PERSP", 1.0
    view.view_location = (matrix @ at(0, 1)).translation
    view.view_rotation = (matrix @ at(tilt=90)).to_quaternion()


def _half(way, matrix, door, lit):
    """One half of a hall 4 m wide and 3 m high, from its open end at Y = 0 to 6 m along `way`."""
    y0, y1 = sorted((0.0, 6.0 * way))

    def part(low, high, colour):
        low, high = np.minimum(low, high).tolist(), np.maximum(low, high).tolist()
        return box(low, high, colour, matrix, lit)

    part((-2, y0, -0.2), (2, y1, 0), GREY)
    part((-2, y0, 3), (2, y1, 3.2), WHITE)
    part((-2.2, y0, 0), (-2, y1, 3), RED)
    part((2, y0, 0), (2.2, y1, 3), GREEN)
    part((-2, 6 * way, 0), (2, 6.2 * way, 3), BLUE if way > 0 else YELLOW)
    part((1.0 * way, 2 * way, 0), (1.7 * way, 2.8 * way, 1.2), CYAN)
    part((-1.9 * way, 0.6 * way, 1), (-1.6 * way, 1.1 * way, 2), YELLOW if way > 0 else BLUE)
    if door:
        part((-2, 0, 0), (-0.6, 0.1 * way, 3), CYAN)
        part((0.6, 0, 0), (2, 0.1 * way, 3), CYAN)
        part((-0.6, 0, 2.2), (0.6, 0.1 * way, 3), CYAN)


def hall(away=None, door=False, lit=False):
    """A hall along Y. With `away` it is cut at Y = 0, and gives the two portals that join it.

    The world is magenta, which nothing in the hall is, so any crack shows.
    """
    sky(GREY if lit else MAGENTA)
    _half(-1, HOME, door, lit)
    _half(1, away or HOME, door, lit)
    if away is None:
        return None
    size = (1.2, 2.2) if door else (4.0, 3.0)
    near = api.add_portal(HOME, *size, name="Near")
    far = api.add_portal(away @ at(turn=180), *size, name="Far")
    api.link(near, far)
    return near, far


def sector(name):
    """A new sector, which all that is added from now on goes into."""
    made = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(made)
    api.make_sector(made)
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children[made.name]
    return made


def tunnel(length, stretch=None, lit=False):
    """A striped tunnel 2 m wide and 2.5 m high, along Y from 0, with a post 3 m past its end.

    With `stretch` its hollow is exactly a warp, which is given.
    """
    sky(GREY if lit else MAGENTA)
    box((-30, -30, -0.2), (30, 40, 0), GREY, lit=lit, name="Floor")
    for n, colour in enumerate((RED, GREEN, BLUE, YELLOW)):
        y0, y1 = length * n / 4, length * (n + 1) / 4
        box((-1.2, y0, 0), (-1, y1, 2.5), colour, lit=lit)
        box((1, y0, 0), (1.2, y1, 2.5), colour, lit=lit)
        box((-1.2, y0, 2.5), (1.2, y1, 2.7), WHITE if n % 2 else CYAN, lit=lit)
    box((-1.6, length + 3, 0), (-1.2, length + 3.4, 2), CYAN, lit=lit, name="Post")
    if stretch is not None:
        return api.add_warp(at(0, length / 2, 1.25), (2, length, 2.5), (1, stretch, 1))
    return None


def camera(matrix=HOME, lens=24.0):
    """The scene's camera, made if need be, looking along `matrix`'s +Y."""
    scene = bpy.context.scene
    if scene.camera is None:
        scene.camera = add("Camera", bpy.data.cameras.new("Camera"))
    scene.camera.data.lens = lens
    scene.camera.matrix_world = matrix @ at(tilt=90)
    return scene.camera


def new_scene():
    scene = bpy.data.scenes.new("Scene")
    bpy.context.window.scene = scene
    return scene


def flat_lighting():
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type == "VIEW_3D":
                area.spaces.active.shading.light = "FLAT"


floor_plan = gothrough.gothrough_addon.bench.worlds.floor_plan


def scatter(obj, count, step):
    """Make Geometry Nodes show instances of an object along a line."""
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeMeshLine", "GeometryNodeInstanceOnPoints")
    source, line, instances, output = map(tree.nodes.new, (*kinds, "NodeGroupOutput"))
    line.inputs["Count"].default_value, line.inputs["Offset"].default_value = count, step
    tree.links.new(line.outputs[0], instances.inputs["Points"])
    tree.links.new(source.outputs[0], instances.inputs["Instance"])
    tree.links.new(instances.outputs[0], output.inputs[0])
    obj.modifiers.new("Scatter", "NODES").node_group = tree


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


def census():
    """The names of all datablocks, and each object's transform, visibility and link."""
    kinds = [p.identifier for p in bpy.data.bl_rna.properties if p.type == "COLLECTION"]
    return {
        "blocks": {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds},
        "objects": {
            obj.name: [
                [*obj.location, *obj.rotation_euler, *obj.scale],
                [obj.hide_get(), obj.select_get()],
                getattr(obj.gothrough.portal.destination, "name", None),
            ]
            for obj in bpy.context.scene.objects
        },
    }


#: Counters and caches that Blender keeps for itself.
_FLEETING = {"rna_type", "original", "session_uid", "preview", "depsgraph"}
_FLEETING |= {
    "loop_triangles",
    "loop_triangle_polygons",
    "linear_colorspace_settings",
    "storage_type",
}
#: Blender 4.2 gives this the properties of a paint mode, and crashes when they are read.
_FLEETING |= {"uv_sculpt"}
#: The same again: a mesh's attributes hold these.
_FLEETING |= {"vertices", "edges", "loops", "corner_normals", "vertex_normals", "polygon_normals"}


def _settings(thing, path, found, seen):
    if (key := (type(thing), thing.as_pointer())) in seen:
        return
    seen.add(key)
    for about in thing.bl_rna.properties:
        name = about.identifier
        if name in _FLEETING or (about.is_runtime and not thing.is_property_set(name)):
            continue
        value = getattr(thing, name, None)
        for at_row, item in enumerate(value if about.type == "COLLECTION" else [value]):
            here = f"{path}.{name}[{at_row}]"
            if isinstance(item, bpy.types.ID) and not item.is_embedded_data:
                found[here] = item.name
            elif isinstance(item, bpy.types.bpy_struct):
                _settings(item, here, found, seen)
            elif getattr(about, "is_array", False):
                found[here] = np.array(item, float).round(5).tolist()
            elif item != "" and not (about.is_runtime and item == getattr(about, "default", None)):
                found[here] = item


def everything():
    """Every property of every datablock, by its path. Screens count only for their 3D views."""
    bpy.context.view_layer.update()
    found, seen = {}, set()
    for about in bpy.data.bl_rna.properties:
        kind = about.identifier
        if about.type == "COLLECTION" and kind not in {"window_managers", "workspaces", "all_ids"}:
            for block in getattr(bpy.data, kind):
                parts = [block]
                if kind == "screens":
                    spaces = (a.spaces.active for a in block.areas if a.type == "VIEW_3D")
                    parts = [part for space in spaces for part in (space.shading, space.overlay)]
                for part in parts:
                    _settings(part, f"{kind}[{block.name}].{type(part).__name__}", found, seen)
    return found


def differences(a, b):
    return [(key, a.get(key), b.get(key)) for key in sorted({*a, *b}) if a.get(key) != b.get(key)]


def traces():
    """All the places where an add-on can leave something in Blender."""
    handlers = {name: getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)}
    types = {name: getattr(bpy.types, name) for name in dir(bpy.types)}
    kinds = [p.identifier for p in bpy.data.bl_rna.properties if p.type == "COLLECTION"]
    keymaps = bpy.context.window_manager.keyconfigs.addon
    owners = ("Object", "Scene", "Collection", "WindowManager", "Material")
    return {
        "registered": sorted(
            [
                *types,
                *(f"{o}.{p.identifier}" for o in owners for p in types[o].bl_rna.properties),
                *(
                    f.__module__
                    for calls in handlers.values()
                    if type(calls) is list
                    for f in calls
                ),
                *(
                    f.__module__
                    for made in types.values()
                    for f in getattr(getattr(made, "draw", None), "_draw_funcs", ())
                ),
                *(
                    item.idname
                    for keymap in (keymaps.keymaps if keymaps else ())
                    for item in keymap.keymap_items
                ),
                *(library.name for library in bpy.context.preferences.filepaths.asset_libraries),
            ]
        ),
        "blocks": {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds},
    }

"""A chart of unlit node materials, one to a tile, for `fast` and Cycles to draw."""

import math

import bpy
import numpy as np
import scenes
from lamps import cycles
from mathutils import Matrix
from node_trees import Tree, image_of, shade
from pictures import shot, wrong

TILE, COLUMNS = 48, 10
ORANGE, TEAL = (0.9, 0.35, 0.05, 1), (0.05, 0.5, 0.6, 1)


def picture(alpha=False, **options):
    texels = np.random.default_rng(1).uniform(0.1, 0.9, (4, 4, 4))
    texels[:, :, 3] = texels[:, :, 3] if alpha else 1.0
    return image_of(texels, **options)


def image(t, vector=None, alpha=False, is_float=False, **options):
    named = {} if vector is None else {"Vector": vector}
    return t.TexImage(image=picture(alpha, float_buffer=is_float), named=named, **options)


def wide(t):
    return t.Mapping(t.at(), (-0.6, -0.4, 0), (0, 0, 0.2), (2.2, 1.9, 1))


def signed(t):
    return t.Mapping(t.at(), (-1.3, -0.8, 0.4), (0.3, 0.2, 0.1), (3, 2.5, 1))


def other(t):
    return t.Mapping(t.at(), (0.3, 0.9, -0.7), (0.9, 0.1, 1.7), (1, 1.5, 1))


def folded(t, value):
    """Into the range that a picture shows."""
    return t.VectorMath(value, (0.2,) * 3, (0.5,) * 3, operation="MULTIPLY_ADD")


def ramp(t, value, interpolation):
    found = t.ValToRGB(value)
    own = found.node.color_ramp
    own.interpolation, own.elements[0].color = interpolation, TEAL
    own.elements.new(0.4).color = ORANGE
    return found


def bent(found):
    mapping = found.node.mapping
    for number, curve in enumerate(mapping.curves):
        curve.points.new(0.3 + 0.1 * number, 0.6 - 0.1 * number)
    mapping.update()
    return found


def grouped(t):
    """A group in a group, with an input that is linked, one that is not, and one that converts."""

    def group(build):
        tree = bpy.data.node_groups.new("Group", "ShaderNodeTree")
        for name, kind in (("Colour", "Color"), ("Amount", "Float")):
            tree.interface.new_socket(name, in_out="INPUT", socket_type=f"NodeSocket{kind}")
        tree.interface.new_socket("Result", in_out="OUTPUT", socket_type="NodeSocketColor")
        given = tree.nodes.new("NodeGroupInput").outputs
        tree.links.new(build(Tree(tree), given), tree.nodes.new("NodeGroupOutput").inputs[0])
        return tree

    inner = group(lambda g, given: g.MixRGB(given[1], given[0], TEAL))
    outer = group(
        lambda g, given: g.Group(g.Group(given[0], 0.3, node_tree=inner), given[1], node_tree=inner)
    )
    return t.Group(image(t), t.at(), node_tree=outer)


def rerouted(t):
    muted = t.Invert(1.0, image(t))
    muted.node.mute = True
    reroute = t.tree.nodes.new("NodeReroute")
    t.feed(reroute.inputs[0], muted)
    return reroute.outputs[0]


def udim(t):
    made = bpy.data.images.new("Tiles", 8, 8, tiled=True)
    made.tiles[0].generated_color = ORANGE
    made.tiles.new(1002).generated_color = TEAL
    with bpy.context.temp_override(edit_image=made):
        made.tiles.active_index = 1
        bpy.ops.image.tile_fill(color=TEAL, width=8, height=8)
    place = t.Mapping(t.at(), (0.1, 0.1, 0), (0, 0, 0), (1.8, 0.8, 1))
    return t.TexImage(place, image=made)


def sidebar_mapping(t):
    found = t.TexChecker()
    own = found.node.texture_mapping
    own.scale, own.rotation, own.translation = (0.5, 0.8, 1), (0, 0, 0.5), (0.1, 0, 0.03)
    return found


def glowing(t, colour, **inputs):
    dark = {"Base Color": (0, 0, 0, 1), "Specular IOR Level": 0, "Emission Strength": 1}
    return t.BsdfPrincipled(named=dark | {"Emission Color": colour} | inputs)


def options_of(kind, name):
    return [item.identifier for item in getattr(bpy.types, kind).bl_rna.properties[name].enum_items]


def typical():
    """What levels are made of."""
    found = {
        "image": image,
        "float image": lambda t: image(t, is_float=True),
        "image with unused alpha": lambda t: image(t, alpha=True, interpolation="Closest"),
        "image alpha": lambda t: image(t, alpha=True, out="Alpha"),
        "cubic": lambda t: image(t, interpolation="Cubic"),
        "closest": lambda t: image(t, wide(t), interpolation="Closest"),
        "udim": udim,
        "hue": lambda t: t.HueSaturation(0.3, 1.4, 0.8, 0.9, image(t)),
        "rgb curves": lambda t: bent(t.RGBCurve(0.9, image(t))),
        "float curve": lambda t: bent(t.FloatCurve(1.0, t.axis("X"))),
        "vector curves": lambda t: bent(t.VectorCurve(1.0, t.at())),
        "two images": lambda t: t.MixRGB(1.0, image(t), image(t, wide(t)), blend_type="MULTIPLY"),
        "half": lambda t: t.Mix(0.5, image(t), TEAL, data_type="RGBA"),
        "mixed vectors": lambda t: t.Mix(
            t.at(), (1, 0, 0), (0, 1, 1), data_type="VECTOR", factor_mode="NON_UNIFORM"
        ),
        "mixed numbers": lambda t: t.Mix(t.axis("X"), 0.9, t.axis("Y")),
        "gamma": lambda t: t.BrightContrast(t.Gamma(image(t), 1.8), 0.1, 0.4),
        "grey": lambda t: t.Invert(0.8, t.RGBToBW(image(t))),
        "hsl": lambda t: t.CombineColor(
            t.axis("X"), t.SeparateColor(image(t), mode="HSL", out="Green"), t.axis("Y"), mode="HSL"
        ),
        "hsv": lambda t: t.CombineColor(
            t.SeparateColor(image(t), mode="HSV"), t.axis("X"), 0.8, mode="HSV"
        ),
        "checker": lambda t: t.TexChecker(named={"Color1": ORANGE}),
        "brick": lambda t: t.TexBrick(named={"Color1": ORANGE, "Color2": TEAL, "Scale": 1}),
        "squashed brick": lambda t: t.TexBrick(
            signed(t),
            named={"Scale": 0.6, "Mortar Smooth": 1, "Mortar Size": 0.06, "Bias": 0.2},
            squash=0.6,
            offset=0.3,
            offset_frequency=3,
        ),
        "noise": lambda t: t.TexNoise(),
        "voronoi": lambda t: t.TexVoronoi(out="Color"),
        "wave": lambda t: t.TexWave(named={"Scale": 1, "Distortion": 4}),
        "magic": lambda t: t.TexMagic(named={"Scale": 1.5}),
        "sidebar mapping": sidebar_mapping,
        "second uv map": lambda t: image(t, t.UVMap(uv_map="Second")),
        "face colours": lambda t: t.Attribute(attribute_name="Faces"),
        "colour attribute": lambda t: t.VertexColor(layer_name="Points"),
        "number attribute": lambda t: t.Attribute(attribute_name="Height", out="Fac"),
        "object colour": lambda t: t.ObjectInfo(out="Color"),
        "object random": lambda t: t.ObjectInfo(out="Random"),
        "world position": lambda t: t.TexChecker(t.NewGeometry(), named={"Scale": 3.1}),
        "facing": lambda t: t.LayerWeight(0.7, out="Facing"),
        "fresnel": lambda t: t.Fresnel(3.0),
        "blackbody": lambda t: t.Emission(
            t.Blackbody(t.MapRange(t.axis("X"), 0, 1, 1500, 9000)), 0.3
        ),
        "groups": grouped,
        "reroute and mute": rerouted,
        "principled": lambda t: glowing(t, image(t)),
        "mix shader": lambda t: t.MixShader(t.axis("X"), t.Emission(ORANGE), t.Emission(image(t))),
        "add shader": lambda t: t.AddShader(t.Emission(ORANGE, 0.4), t.Emission(image(t), 0.5)),
        "holes": lambda t: t.MixShader(
            t.TexChecker(out="Fac"), t.BsdfTransparent(), t.Emission(ORANGE)
        ),
        "tinted": lambda t: t.BsdfTransparent(ORANGE),
        "additive": lambda t: t.AddShader(t.BsdfTransparent(), t.Emission(image(t), 0.5)),
        "camera ray": lambda t: t.MixShader(t.LightPath(), t.Emission(ORANGE), t.Emission(TEAL)),
    }
    for kind in ("EXTEND", "CLIP", "MIRROR"):
        found[kind] = lambda t, kind=kind: image(t, wide(t), extension=kind)
    for kind in ("LINEAR", "CONSTANT", "B_SPLINE"):
        found[f"ramp {kind}"] = lambda t, kind=kind: ramp(t, t.axis("X"), kind)
    for kind in ("Generated", "Object", "Normal", "Camera", "Window", "Reflection"):
        found[kind] = lambda t, kind=kind: folded(t, t.at(kind))
    for kind, blend in (("BOX", 0), ("BOX", 0.4), ("SPHERE", 0), ("TUBE", 0)):
        options = {"projection": kind, "projection_blend": blend}
        found[f"{kind} {blend}"] = lambda t, options=options: image(t, t.at("Generated"), **options)
    return found


def normals():
    def mapped(t, **options):
        return folded(t, t.NormalMap(0.8, t.MixRGB(0.5, image(t), (0.5, 0.5, 1, 1)), **options))

    height = {"Distance": 0.15, "Strength": 0.8}
    return {
        "bump": lambda t: folded(
            t, t.Bump(named={"Height": t.TexWave(named={"Scale": 0.3}), **height})
        ),
        "normal map": mapped,
        "normal map on other uvs": lambda t: mapped(t, uv_map="Second"),
        "object normal map": lambda t: mapped(t, space="OBJECT"),
    }


def every_option():
    """Each operation, blend mode and kind of texture."""
    found = {}

    def each(kind, name, build):
        for option in options_of(f"ShaderNode{kind}", name):
            found[f"{kind} {option}"] = lambda t, option=option: build(t, {name: option})

    def x_and_y(t):
        return [t.SeparateXYZ(signed(t), out=axis) for axis in "XY"]

    def operands(t, options):
        if options["operation"] == "SCALE":
            return signed(t), 0.7
        return signed(t), other(t), 0.7 if options["operation"] == "REFRACT" else (0.7, -1, 0.4)

    each("Math", "operation", lambda t, o: folded(t, t.Math(*x_and_y(t), 0.7, **o)))
    each("VectorMath", "operation", lambda t, o: folded(t, t.VectorMath(*operands(t, o), **o)))
    each("MixRGB", "blend_type", lambda t, o: t.MixRGB(0.7, image(t), image(t, wide(t)), **o))
    each(
        "MapRange",
        "interpolation_type",
        lambda t, o: t.MapRange(t.axis("X"), 0.8, 0.1, 0.2, 0.9, 3, **o),
    )
    each("Clamp", "clamp_type", lambda t, o: t.Clamp(t.axis("X"), t.axis("Y"), 0.6, **o))
    each(
        "Mapping",
        "vector_type",
        lambda t, o: folded(
            t, t.Mapping(signed(t), named={"Rotation": (1, 2, 0.4), "Scale": (2, 1, 0.5)}, **o)
        ),
    )
    each(
        "VectorRotate",
        "rotation_type",
        lambda t, o: folded(
            t,
            t.VectorRotate(
                signed(t),
                (1, 0, 0),
                *([(0.3, 1, 2), 1] if o["rotation_type"][0] in "AE" else [1]),
                invert=True,
                **o,
            ),
        ),
    )
    for kind in ("POINT", "VECTOR", "NORMAL"):
        for start, end in (("OBJECT", "CAMERA"), ("CAMERA", "OBJECT")):
            options = {"vector_type": kind, "convert_from": start, "convert_to": end}
            found[f"{kind} from {start}"] = lambda t, o=options: folded(
                t, t.VectorTransform(signed(t), **o)
            )
    each("TexGradient", "gradient_type", lambda t, o: t.TexGradient(signed(t), **o))
    each("TexWave", "wave_profile", lambda t, o: t.TexWave(signed(t), 0.3, wave_type="RINGS", **o))
    each("TexWave", "bands_direction", lambda t, o: t.TexWave(signed(t), 0.3, **o))
    rough = {"Scale": 2.0, "Detail": 1.5}
    each(
        "TexNoise",
        "noise_type",
        lambda t, o: folded(t, t.TexNoise(signed(t), 1.0, 2.5, 0.6, 1.7, 0.8, **o)),
    )
    each(
        "TexNoise",
        "noise_dimensions",
        lambda t, o: t.TexNoise(
            t.axis("X") if "1D" in o.values() else t.at(),
            named=rough | {"Distortion": 0.8},
            out="Color",
            **o,
        ),
    )
    each("TexVoronoi", "feature", lambda t, o: t.TexVoronoi(t.at(), 3.0, **o))
    each(
        "TexVoronoi",
        "distance",
        lambda t, o: t.TexVoronoi(t.at(), named=rough, normalize=True, **o),
    )
    each(
        "TexVoronoi",
        "voronoi_dimensions",
        lambda t, o: t.TexVoronoi(t.axis("X") if "1D" in o.values() else t.at(), out="Color", **o),
    )
    each(
        "TexWhiteNoise",
        "noise_dimensions",
        lambda t, o: t.TexWhiteNoise(t.Math(t.axis("X"), 0.25, operation="SNAP"), out="Color", **o),
    )
    found["voronoi position"] = lambda t: t.TexVoronoi(out="Position")
    found["smooth voronoi"] = lambda t: t.TexVoronoi(
        out="Color", feature="SMOOTH_F1", voronoi_dimensions="2D"
    )
    found["voronoi edges"] = lambda t: t.TexVoronoi(
        named=rough, feature="DISTANCE_TO_EDGE", normalize=True
    )
    found["deep magic"] = lambda t: t.TexMagic(t.at(), 0.5, 0.7, turbulence_depth=10)
    return found


def dome(matrix):
    """Nearly fills a unit square, and bulges so that its normals vary."""
    u, v = (each.ravel() for each in np.mgrid[-0.47:0.47:9j, -0.47:0.47:9j])
    points = np.stack((u, v, 0.5 - 1.2 * (u * u + v * v)), axis=1)
    faces = [(n, n + 9, n + 10, n + 1) for n in range(72) if n % 9 < 8]
    obj = scenes.mesh("Tile", points.tolist(), faces, scenes.WHITE, matrix)
    mesh, obj.color = obj.data, TEAL
    mesh.shade_smooth()
    corners = points[[loop.vertex_index for loop in mesh.loops], :2] / 0.94 + 0.5
    for name, uvs in (("First", corners), ("Second", 1.5 * corners[:, ::-1])):
        mesh.uv_layers.new(name=name).uv.foreach_set("vector", uvs.ravel())
    random = np.random.default_rng(2)
    for name, domain, count in (("Faces", "FACE", 64), ("Points", "POINT", 81)):
        colours = np.repeat(random.random((count // 8 + 1, 4)), 8, axis=0)[:count]
        mesh.attributes.new(name, "FLOAT_COLOR", domain).data.foreach_set("color", colours.ravel())
    mesh.attributes.new("Height", "FLOAT", "POINT").data.foreach_set("value", points[:, 2].copy())
    return obj


def draw(materials, folder):
    """The chart as `fast` and as Cycles have it."""
    rows = math.ceil(len(materials) / COLUMNS)
    scenes.sky((0.2, 0.2, 0.2))
    for number, (name, build) in enumerate(materials.items()):
        row, column = divmod(number, COLUMNS)
        place = Matrix.Translation((column + 0.5 - COLUMNS / 2, rows / 2 - row - 0.5, 0))
        shade(
            dome(place @ Matrix.Rotation(math.pi / 2, 4, "Z") @ Matrix.Diagonal((1, 1, 1.3, 1))),
            build,
            name,
        )
    camera = scenes.camera(scenes.at(0, 0, 3, tilt=-90))
    camera.data.type, camera.data.ortho_scale = "ORTHO", max(COLUMNS, rows)
    scene, size = bpy.context.scene, (TILE * COLUMNS, TILE * rows)
    scene.view_settings.view_transform = "Standard"
    return shot(size=size), cycles(folder, size, samples=1, filter_width=0.01)


def wrong_shares(materials, ours, theirs, by=8):
    """For each material, the share of its tile's pixels that differ, edges aside."""
    steps = np.zeros(ours.shape[:2], bool)
    for axis in (0, 1):
        for shift in (1, -1):
            steps |= wrong(theirs, np.roll(theirs, shift, axis), by=14)
    tiles = [
        mask.reshape(-1, TILE, COLUMNS, TILE) for mask in (wrong(ours, theirs, by) & ~steps, ~steps)
    ]
    differ, counted = (each.sum(axis=(1, 3)).ravel() for each in tiles)
    return dict(zip(materials, (differ / counted).round(3).tolist(), strict=False))

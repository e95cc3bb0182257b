"""Building shader node trees."""

import bpy
import numpy as np
import scenes


def image_of(texels, **options):
    image = bpy.data.images.new("Image", texels.shape[1], texels.shape[0], alpha=True, **options)
    image.pixels = texels.astype(np.float32).ravel()
    image.pack()
    return image


def node(tree, kind, *inputs, **settings):
    """Inputs are sockets or values, in the order of those that the node shows."""
    made = tree.nodes.new(f"ShaderNode{kind}")
    for name, value in settings.items():
        setattr(made, name, value)
    for socket, value in zip([s for s in made.inputs if s.enabled], inputs, strict=False):
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, socket)
        else:
            socket.default_value = value
    return made


class Tree:
    """`tree.Math(a, b, operation="ADD")` adds a node and gives its first output in use.

    `out` names another output, and `named` gives inputs by name.
    """

    def __init__(self, tree):
        self.tree = tree

    def __getattr__(self, kind):
        def add(*inputs, out=None, named=None, **settings):
            made = node(self.tree, kind, *inputs, **settings)
            for name, value in (named or {}).items():
                self.feed(made.inputs[name], value)
            used = [s for s in made.outputs if s.enabled]
            return next(s for s in used if out in (None, s.name, s.identifier))

        return add

    def feed(self, socket, value):
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        else:
            socket.default_value = value

    def show(self, output):
        self.tree.links.new(output, self.tree.get_output_node("ALL").inputs["Surface"])

    def at(self, kind="UV"):
        return self.TexCoord(out=kind)

    def axis(self, name):
        return self.SeparateXYZ(self.at(), out=name)


def shade(obj, build, name="Nodes"):
    """Give an object a new material. `build` takes a `Tree`, and gives a shader or a colour."""
    material = bpy.data.materials.new(name)
    obj.data.materials.clear()
    obj.data.materials.append(material)
    tree = Tree(scenes.compat.ensure_node_tree(material))
    tree.show(build(tree))
    return material


def shade_world(build):
    scenes.sky((0, 0, 0))
    tree = Tree(scenes.compat.ensure_node_tree(bpy.context.scene.world))
    tree.show(build(tree))
    return tree

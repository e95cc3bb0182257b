"""The modifier that cuts a portal's hole.

A plain Boolean needs a closed wall that does not cross itself, and takes a slice of any floor in
the same mesh. This one cuts each face as a sheet and then lines the hole, so any mesh will do.
"""

from typing import Any

from .node_groups import GeometryBuilder, Group

_CUTTER = "gothrough_cutter"
#: A face stands across the hole if the cosine between its normal and the portal's is above this.
ACROSS = 0.5


def _write(g: GeometryBuilder) -> Any:
    owner, reach = g.owner(), g.given["Reach"]
    outline, front = g.portal()
    prism = _prism(g, outline, front, reach)
    chosen = g.logic("NIMPLY", _is_near(g, g.in_object(prism, owner)), g.given["Deleted"])
    near, untouched = g.split(g.given["Geometry"], chosen)
    near = g.call("FlipFaces", g.in_world(near, owner), g.given["Inside Out"])

    normal, height = g.call("InputNormal"), g.height(g.call("InputPosition"))
    floor = g.call("FunctionNodeTransformPoint", g.given["Floor"], owner["Transform"])
    on_floor = g.logic(
        "AND", g.given["Has Floor"], g.math("COMPARE", height, g.height(floor), _slack(g, 1.0))
    )
    level = g.math("GREATER_THAN", g.math("ABSOLUTE", g.height(normal)), 0.7)
    box = g.node("BoundBox", {0: outline})
    middle = g.math("MULTIPLY", g.height(g.vector("ADD", box["Min"], box["Max"])), 0.5)

    facing = g.math("ABSOLUTE", g.dot(normal, front))
    across, others = g.split(near, g.math("GREATER_THAN", facing, ACROSS))
    low, others = g.split(others, g.logic("AND", level, g.math("LESS_THAN", height, middle)))
    # The underside of a wall would flicker on the floor that it stands on.
    underside = g.logic("AND", on_floor, g.math("LESS_THAN", g.height(normal), 0.0))
    base, floors = g.split(low, underside)
    # A ceiling or a side wall that only touches the outline stays whole.
    smaller = g.node("ScaleElements", {0: outline, "Scale": 0.999})[0]

    holed = _holed(g, across, outline, front, reach)
    lining = _lining(g, holed, across, outline, front, reach)
    cut = g.join(
        holed,
        g.split(lining, g.logic("AND", on_floor, level))[1],
        floors,
        _minus(g, base, g.shifted(prism, g.scaled((0.0, 0.0, -1.0), _slack(g, 2.0)))),
        _minus(g, others, _prism(g, smaller, front, reach)),
    )
    return g.join(untouched, g.in_object(g.call("FlipFaces", cut, g.given["Inside Out"]), owner))


def _slack(g: GeometryBuilder, times: float) -> Any:
    return g.math("MULTIPLY", g.given["Tolerance"], times)


def _prism(g: GeometryBuilder, outline: Any, front: Any, reach: Any) -> Any:
    back = g.shifted(outline, g.scaled(front, g.math("MULTIPLY", reach, -1.0)))
    tube = g.extruded(back, g.scaled(front, g.math("MULTIPLY", reach, 2.0)))[0]
    return g.join(tube, g.call("FlipFaces", back))


def _is_near(g: GeometryBuilder, prism: Any) -> Any:
    """Whether a face reaches the box around a prism."""
    box, position = g.node("BoundBox", {0: prism}), g.call("InputPosition")
    margin = g.scaled(g.vector("SUBTRACT", box["Max"], box["Min"]), 0.01)
    over = g.vector("SUBTRACT", position, g.vector("ADD", box["Max"], margin))
    under = g.vector("SUBTRACT", g.vector("SUBTRACT", box["Min"], margin), position)
    signs = (g.vector("DIVIDE", way, g.vector("ABSOLUTE", way)) for way in (over, under))
    shares = [g.on("FACE", g.on("POINT", sign)) for sign in signs]
    # Along an axis, this is 1 only if all the face's corners are beyond the same end.
    x, y, z = g.axes(g.vector("MAXIMUM", *shares))
    return g.math("LESS_THAN", g.math("MAXIMUM", g.math("MAXIMUM", x, y), z), 0.9999)


def _minus(g: GeometryBuilder, faces: Any, prism: Any) -> Any:
    prism, is_cutter = g.stored(prism, _CUTTER, True, "FACE", "BOOLEAN")
    values = {"Mesh 1": faces, "Mesh 2": prism, "Hole Tolerant": True}
    cut = g.node("MeshBoolean", values, operation="DIFFERENCE", solver="EXACT")[0]
    return g.without(g.split(cut, is_cutter)[1], _CUTTER)


def _holed(g: GeometryBuilder, faces: Any, outline: Any, front: Any, reach: Any) -> Any:
    """Faces with a hole that is cut a hair too large, and then drawn in to the outline.

    A sill is usually on its wall's bottom edge. Cut exactly, rounding may leave a sliver there,
    and the face around the hole is then filled as if it had none.
    """
    box = g.node("BoundBox", {0: outline})
    radius = g.math("MULTIPLY", _length(g, g.vector("SUBTRACT", box["Max"], box["Min"])), 0.5)
    hair = g.math("MULTIPLY_ADD", _length(g, box["Max"]), 1e-6, _slack(g, 0.02))
    scale = g.math("ADD", g.math("DIVIDE", hair, radius), 1.0)
    larger = g.node("ScaleElements", {0: outline, "Scale": scale})[0]
    holed = _minus(g, faces, _prism(g, larger, front, reach))
    _, way, is_close = _to_outline(g, outline, front, reach, g.math("MULTIPLY", hair, 2.0))
    return g.shifted(holed, way, is_close)


def _length(g: GeometryBuilder, vector: Any) -> Any:
    return g.math("SQRT", g.dot(vector, vector))


def _to_outline(
    g: GeometryBuilder, outline: Any, front: Any, reach: Any, margin: Any
) -> tuple[Any, Any, Any]:
    """How far a point is in front of the portal, and its way along the plane to the outline.

    The last is whether it is on the hole: within `reach` and `margin` of those.
    """
    position, box = g.call("InputPosition"), g.node("BoundBox", {0: outline})
    centre = g.scaled(g.vector("ADD", box["Min"], box["Max"]), 0.5)
    corner = g.node("Proximity", {0: outline, "Sample Position": centre})["Position"]
    ahead = g.dot(g.vector("SUBTRACT", position, corner), front)
    in_plane = g.vector("SUBTRACT", position, g.scaled(front, ahead))
    nearest = g.node("Proximity", {0: outline, "Sample Position": in_plane})
    within = g.math("LESS_THAN", g.math("ABSOLUTE", ahead), reach)
    on_hole = g.logic("AND", within, g.math("LESS_THAN", nearest["Distance"], margin))
    return ahead, g.vector("SUBTRACT", nearest["Position"], in_plane), on_hole


def _lining(
    g: GeometryBuilder, holed: Any, whole: Any, outline: Any, front: Any, reach: Any
) -> Any:
    """Faces from each edge of the hole back to the next face of the wall, if there is one."""
    position, back = g.call("InputPosition"), g.scaled(front, -1.0)
    ahead, _, on_hole = _to_outline(g, outline, front, reach, _slack(g, 0.125))

    start = _slack(g, 0.25)
    ray = {
        "Target Geometry": whole,
        "Source Position": g.vector("ADD", position, g.scaled(back, start)),
        "Ray Direction": back,
        "Ray Length": g.math("ADD", ahead, reach),
    }
    hit = g.node("Raycast", ray)
    # Where two slabs touch, the back of the first would line the second all over again.
    own, next_one = (
        g.dot(normal, front) for normal in (g.on("FACE", g.call("InputNormal")), hit["Hit Normal"])
    )
    wanted = g.logic(
        "AND", hit["Is Hit"], g.math("GREATER_THAN", g.math("MAXIMUM", own, next_one), 0)
    )
    offset = g.scaled(back, g.math("ADD", hit["Hit Distance"], start))
    lined = g.extruded(
        g.call("SplitEdges", holed), offset, "EDGES", g.logic("AND", on_hole, wanted)
    )
    sides = g.split(lined["Mesh"], lined["Side"])[0]
    return g.node("SetShadeSmooth", {0: sides, "Shade Smooth": False})[0]


OPENING = Group(
    "GoThrough Opening",
    {
        "Reach": ("Float", "How far the hole goes, in front of the portal and behind it"),
        "Tolerance": ("Float", "Faces this near to the floor lie on it"),
        "Inside Out": ("Bool", "The normals of this wall point into it"),
        "Has Floor": ("Bool", "A floor runs through the wall, so a hole down to it needs no sill"),
        "Floor": ("Vector", "A point of that floor, in this object's coordinates"),
        "Deleted": ("Bool", "Close the hole, as for a portal that has been deleted"),
    },
    _write,
    revision=1,
)

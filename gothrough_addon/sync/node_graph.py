"""Reading a shader node tree into a graph with no groups, reroutes or muted nodes."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..core.shading.graph import NodeOutput, ShaderNode, Value
from .node_settings import settings_of
from .records import Colour

Input = NodeOutput | Value | None
#: Sockets that hold one number.
_NUMBERS = {"VALUE", "INT", "BOOLEAN"}
_WHITE_LIGHT = {"Strength": (1.0,)}


@dataclass(eq=False)
class _Scope:
    """A tree, and the group node of the scope above through which it is being read."""

    tree: Any
    group: Any = None
    above: "_Scope | None" = None
    nodes: dict[str, ShaderNode] = field(default_factory=dict)
    groups: dict[str, "_Scope"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # `socket.links` would search all the links for each socket.
        live = [link for link in self.tree.links if link.is_valid and not link.is_muted]
        self.sources = {link.to_socket: link.from_socket for link in live}


class GraphReader:
    """Reads the nodes that one output node depends on. A missing image gets `fallback`."""

    def __init__(self, tree: Any, fallback: Colour, pass_index: int = 0) -> None:
        self._root = _Scope(tree)
        self._output = tree.get_output_node("EEVEE") or tree.get_output_node("CYCLES")
        self._shared = {"fallback": fallback, "pass_index": float(pass_index)}

    @property
    def has_output(self) -> bool:
        return self._output is not None

    def is_linked(self, name: str) -> bool:
        return self.has_output and self._output.inputs.get(name) in self._root.sources

    def read(self, name: str) -> NodeOutput | None:
        """What feeds an input of the output node."""
        found = self._input(self._output.inputs[name], self._root) if self.is_linked(name) else None
        return found if isinstance(found, NodeOutput) else None

    def _input(self, socket: Any, scope: _Scope) -> Input:
        source = scope.sources.get(socket)
        found = source and self._source(source, scope)
        return _value_of(socket) if found is None else _converted(found, source.type, socket.type)

    def _source(self, socket: Any, scope: _Scope) -> Input:
        """What an output gives. None means that it is as if nothing were linked to it."""
        node = socket.node
        if node.mute or node.type == "REROUTE":
            passed = (link.from_socket for link in node.internal_links if link.to_socket == socket)
            inner = node.inputs[0] if node.type == "REROUTE" else next(passed, None)
            found = self._input(inner, scope) if inner in scope.sources else None
            return found and inner and _converted(found, inner.type, socket.type)
        if node.type in {"RGB", "VALUE"}:
            return _value_of(socket)
        if node.type == "GROUP_INPUT":
            outer = scope.group and _matching(scope.group.inputs, socket)
            return outer and scope.above and self._input(outer, scope.above)
        if getattr(node, "node_tree", None) is not None:
            return self._through_group(socket, scope)
        if node.name not in scope.nodes:
            scope.nodes[node.name] = self._node(node, scope)
        return NodeOutput(scope.nodes[node.name], socket.identifier, socket.type)

    def _through_group(self, socket: Any, scope: _Scope) -> Input:
        node = socket.node
        if node.name not in scope.groups:
            scope.groups[node.name] = _Scope(node.node_tree, node, scope)
        ends = [each for each in node.node_tree.nodes if each.type == "GROUP_OUTPUT"]
        end = max(ends, key=lambda each: each.is_active_output, default=None)
        inner = end and _matching(end.inputs, socket)
        return inner and self._input(inner, scope.groups[node.name])

    def _node(self, node: Any, scope: _Scope) -> ShaderNode:
        inputs = {each.identifier: self._input(each, scope) for each in node.inputs if each.enabled}
        where = f' in the group "{scope.tree.name}"' if scope.group else ""
        title = f'"{node.label or node.name}"{where}'
        return ShaderNode(node.type, title, inputs, self._shared | settings_of(node, title))


def _matching(sockets: Any, like: Any) -> Any:
    return next((each for each in sockets if each.identifier == like.identifier), None)


def _value_of(socket: Any) -> Value | None:
    """What is not a number is zero: it would spread to all that it is mixed with."""
    if socket.type in _NUMBERS:
        values = [float(socket.default_value)]
    elif socket.type == "RGBA" or (socket.type == "VECTOR" and not socket.hide_value):
        values = [*socket.default_value, 0.0][:3]
    else:
        return None
    return tuple([value if math.isfinite(value) else 0.0 for value in values])


def _converted(found: NodeOutput | Value, source: str, target: str) -> Input:
    if source == target or {source, target} == {"VECTOR", "RGBA"}:
        return found
    if source == "SHADER":
        return None
    if target == "SHADER":
        inputs = {"Color": _converted(found, source, "RGBA"), **_WHITE_LIGHT}
        return NodeOutput(ShaderNode("EMISSION", "", inputs), "Emission", target)
    node = ShaderNode("CONVERT", "", {"Value": found}, {"from": source, "to": target})
    return NodeOutput(node, "Value", target)

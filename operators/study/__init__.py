"""Studies."""

from ...gothrough_addon.blender.registry import Registry
from ...gothrough_addon.study.designer import fields
from . import designing, participant, researcher, scoring, watching

_registry = Registry(watching, participant, researcher, scoring, fields, designing)
register, unregister = _registry.register, _registry.unregister

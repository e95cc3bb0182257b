"""Studies."""

from ...gothrough_addon.blender.registry import Registry
from ...gothrough_addon.study.designer import fields
from . import designing, participant, publishing, researcher, scoring, watching

_registry = Registry(watching, participant, researcher, publishing, scoring, fields, designing)
register, unregister = _registry.register, _registry.unregister

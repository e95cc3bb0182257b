"""Studies."""

from ..gothrough_addon.registry import Registry
from . import study_participant, study_researcher

_registry = Registry(study_participant, study_researcher)
register, unregister = _registry.register, _registry.unregister

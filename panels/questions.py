"""The Measure and Path tools in the toolbar."""

import bpy

register, unregister = bpy.utils.register_classes_factory(())

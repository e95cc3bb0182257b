"""Measuring, and finding paths, by clicks."""

import bpy

register, unregister = bpy.utils.register_classes_factory(())

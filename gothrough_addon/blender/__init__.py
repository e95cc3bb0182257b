"""Helpers over `bpy` that know nothing of portals, and the differences between Blender versions."""

"""Baking light through portals. A second Blender does it, on a copy of the file."""

from .job import BakeJob, BakeReport, bake_light, clear_light

__all__ = ["BakeJob", "BakeReport", "bake_light", "clear_light"]

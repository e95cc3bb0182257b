"""Comparing conditions: significance tests, effect sizes, and the choice among them. No `bpy`."""

"""The `solid` and `eevee` engines, in which Blender itself paints each view."""

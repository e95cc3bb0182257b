"""The geometry of portals, in float64 and free of Blender."""

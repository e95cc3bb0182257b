"""The geometry, visibility, physics and navigation of portals, in float64 and with no `bpy`."""

"""Between Blender data and plain records."""

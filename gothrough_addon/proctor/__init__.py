"""Running a study in Blender."""

"""Taking a participant through a study in Blender."""

"""Running a study in Blender."""

__all__: list[str] = []

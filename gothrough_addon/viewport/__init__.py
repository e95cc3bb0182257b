"""Showing portals in Blender's 3D viewports, within a frame budget."""

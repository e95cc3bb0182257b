"""Affine maps, polygons, meshes and spatial indexes. Nothing here knows of portals."""

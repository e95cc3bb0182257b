"""Distances and walkable paths through portals."""

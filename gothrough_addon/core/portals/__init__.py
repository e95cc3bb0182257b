"""Portals as records, and what it means for a point, a ray or a body to cross one."""

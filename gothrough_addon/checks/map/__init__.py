"""The level's map: its floors, walls, portals and links, seen from above."""

"""Bodies that move and collide through portals, free of `bpy`."""

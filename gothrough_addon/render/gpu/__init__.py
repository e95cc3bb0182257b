"""GPU resources that every painter uses: buffers, shaders, vertex data and the shadow atlas."""

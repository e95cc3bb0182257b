"""Bodies that move and collide through portals. `step.tick` advances them all."""

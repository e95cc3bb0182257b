"""Baked light as arrays: lightmaps for what stands still, and probes for what moves."""

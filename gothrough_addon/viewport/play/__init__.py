"""Play and Replay in a viewport: the keys, the frame loop, the picture and the HUD."""

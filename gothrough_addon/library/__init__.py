"""Ready-made content: the sample worlds and the assets."""

"""A level's rules during a run: what they sense, and what they do to the scene."""

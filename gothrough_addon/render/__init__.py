"""Drawing the visibility tree."""

"""What can be seen through portals, by an eye (`VisibilityTree`) or by a lamp (beams)."""

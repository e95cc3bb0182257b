"""The `fast` engine: our own forward renderer, with light and shadow through portals."""

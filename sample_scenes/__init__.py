"""One builder per sample world: `TITLE`, `DESCRIPTION`, `ORDER` and `build()`."""

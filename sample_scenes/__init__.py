"""One builder per sample world: `TITLE`, `DESCRIPTION`, `ORDER`, `build()` and `tour(guide)`."""

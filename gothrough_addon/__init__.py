"""Everything GoThrough does, apart from its operators and panels."""

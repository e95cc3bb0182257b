"""Usability studies: their files, scoring and report, and running them."""

"""Questionnaires: their items, the scales that are scored from them, and their files."""

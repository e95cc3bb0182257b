"""Recordings, their keyframes, and pictures and videos on disk."""

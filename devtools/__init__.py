"""What `dev.py` does. None of this ships."""

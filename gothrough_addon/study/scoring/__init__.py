"""Reading answers, and scoring them on the System Usability Scale (`sus.py`). No `bpy`."""

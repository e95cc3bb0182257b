"""Writing a level out: keyframes, pictures, videos and Cycles files."""

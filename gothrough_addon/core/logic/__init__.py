"""Rules: "when this happens to that object, do this". What sets them off, and what they keep."""

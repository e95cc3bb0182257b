"""Listening to a level: what sounds when, how loud it is, and playing that."""

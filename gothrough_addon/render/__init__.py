"""Drawing a visibility tree into a picture. `frame.draw` is the way in."""

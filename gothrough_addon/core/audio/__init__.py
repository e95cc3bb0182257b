"""How sound gets from a source to two ears, through portals and round walls."""

"""Where the travellers and the eye are at one moment: a `Snapshot`, and what follows from it."""

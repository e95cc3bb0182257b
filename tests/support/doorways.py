"""Where the doorways of the real floor plan are."""

#: X, Y and the turn in degrees of each portal that faces into a room.
FLOOR_PLAN_DOORWAYS = {
    "A+Y": (5.0292, -3.8862, 180),
    "A-Y": (5.0292, -3.8862, 0),
    "B+Y": (11.2776, -3.8862, 180),
    "C-Y": (5.0292, -10.1346, 0),
    "D+X": (9.6774, -7.3152, 90),
    "D-X": (9.6774, -7.3152, -90),
    "E-X": (9.6774, -1.0668, -90),
    "F+X": (3.4290, -7.3152, 90),
}

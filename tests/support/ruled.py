"""Small levels with rules."""

import math

import scenes
from gothrough import api
from scenes import at


def block(matrix, size=(0.4, 0.4, 0.4), name="Block", colour=scenes.RED):
    """A box round its origin."""
    half = [side / 2 for side in size]
    return scenes.box([-h for h in half], half, colour, matrix, name=name)


def marker(matrix, name="Marker"):
    return scenes.add(name, None, matrix)


def note(source, *triggers, **options):
    """Rules that do nothing but show in the events."""
    return [api.add_rule(source, when, "MESSAGE", text=when, **options) for when in triggers]


def fired(sim):
    return [(event.when, event.source.name) for event in sim.events]


def timed(sim):
    return [(round(event.time * 60, 6), event.when, event.source.name) for event in sim.events]


def run(sim, seconds, rate=60):
    for _ in range(round(seconds * rate)):
        sim.step(1 / rate)


def turn_round(sim):
    sim.turn(math.pi)
    sim.step(1 / 60)


def button_and_door(seconds=0.5):
    """The player faces a button within reach. A door blocks the way beyond, until it has sunk."""
    scenes.floor()
    player = api.add_player(at())
    button = block(at(0, 1.5, 1.6), (0.2, 0.1, 0.2), "Button")
    door = block(at(1, 3, 1.25), (1.4, 0.2, 2.5), "Door", scenes.BLUE)
    api.add_rule(button, "USE", "MOVE", door, to=marker(at(1, 3, -1.4)), seconds=seconds)
    return player, button, door

"""The sounds that a simulation or a recording has started, and who hears them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ...blender import units
from ...core.audio.synthesis import TONES
from ...core.geometry import maps
from ..recording.storage import Recording
from ..rules.runner import RuleEvent
from ..simulation import Simulation, simulated_of
from .hearing import Listener
from .noises import Cue


def of_events(events: Iterable[RuleEvent]) -> Iterator[Cue]:
    for event in events:
        with suppress(ReferenceError):
            if event.do == "SOUND" and event.target is not None:
                yield Cue(event.time, event.target.session_uid)


def of_recording(recording: Recording) -> Iterator[Cue]:
    """A noise is an event whose `when` is its tone and whose `text` is its volume."""
    for event in recording.rules.events:
        block = recording.blocks[event.target]
        key = 0 if block is None else block.session_uid
        if event.do == "SOUND" and key:
            yield Cue(event.time, key)
        elif event.do == "NOISE" and event.when in TONES and (key or not event.target):
            yield Cue(event.time, key, event.when, float(event.text))


def player_of(simulation: Simulation) -> Listener:
    simulated = simulated_of(simulation)
    pose = simulated.pose(simulated.character.key)
    return Listener(simulation.viewer(), maps.scale_of(pose.matrix) / pose.unit)


def growth_in(recording: Recording, time: float) -> float:
    """How many times larger portals had made the recorded eye."""
    return maps.scale_of(recording.eye.at(time)) / units.metre()

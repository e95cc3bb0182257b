"""Cases that hold the page to Play: Python plays one and notes it, and the page plays it again."""

from dataclasses import dataclass, field

import numpy as np
from gothrough import api

#: The simulation's name for a call, and the page's.
_CALLS = {"control": "control", "turn": "turn", "step": "step", "use": "use", "shoot": "shoot"}
_CALLS |= {"grab": "carry"}
_REPLAY = """
const [calls, names] = given, crossings = [];
gothrough.pause();
for (const [call, given] of calls) {
  const made = gothrough[call](...given);
  if (call === "step") crossings.push(...made.map((c) => [c.traveller, c.entry, c.destination]));
}
return {
  crossings,
  events: gothrough.events.map((e) => [e.source, e.when, e.do, e.target, e.traveller]),
  times: gothrough.events.map((e) => e.time),
  finished: gothrough.finished,
  variables: gothrough.variables,
  places: Object.fromEntries(names.map((name) => [name, gothrough.position(name)])),
};
"""


@dataclass
class Outcome:
    crossings: list = field(default_factory=list)
    events: list = field(default_factory=list)
    times: list = field(default_factory=list)
    finished: bool = False
    variables: dict = field(default_factory=dict)
    places: dict = field(default_factory=dict)

    def gap(self, other, name):
        return float(np.linalg.norm(np.subtract(self.places[name], other.places[name])))

    def crossings_of(self, name):
        return [each for each in self.crossings if each[0] == name]


@dataclass
class Case:
    player: str
    calls: list
    outcome: Outcome

    def in_page(self, page):
        return Outcome(**page.run(_REPLAY, [self.calls, list(self.outcome.places)]))


def _name(obj):
    return getattr(obj, "name", obj)


def played(play, *watched):
    """`play` is given a simulation. The places of the player and of `watched` are kept."""
    calls, crossings = [], []

    def noting(call, page_call):
        def noted(*given, **named):
            calls.append([page_call, [*given, named] if page_call == "control" else given])
            made = call(*given, **named)
            if page_call == "step":
                crossings.extend([*map(_name, (c.traveller, c.entry, c.destination))] for c in made)
            return made

        return noted

    with api.simulate() as sim:
        for name, page_call in _CALLS.items():
            setattr(sim, name, noting(getattr(sim, name), page_call))
        throw = sim.throw
        sim.drop, sim.throw = noting(lambda: throw(0.0), "carry"), noting(throw, "throw")
        play(sim)
        events = [e for e in sim.events if e.do != "NOISE"]
        outcome = Outcome(
            crossings,
            [[*map(_name, (e.source, e.when, e.do, e.target, e.traveller))] for e in events],
            [e.time for e in events],
            sim.finished,
            dict(sim.variables),
            {o.name: list(o.matrix_world.translation) for o in (sim.player, *watched)},
        )
        return Case(sim.player.name, list(calls), outcome)

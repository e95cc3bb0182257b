"""The demo with no window: walk a sample world and save what the player sees."""

import math
import sys
from pathlib import Path

import gothrough
from gothrough import api
from gothrough.gothrough_addon.png import write_png

PICTURES, SECONDS_APART = 12, 0.5
#: Radians a second to the left, for worlds where walking straight on would meet a wall.
CURVES = {"three-corner-room": (math.radians(-75.0), 0.85)}


def walk(sample: str, folder: Path) -> None:
    gothrough.register()
    api.load_sample(sample)
    folder.mkdir(exist_ok=True)
    first_turn, curve = CURVES.get(sample, (0.0, 0.0))
    with api.simulate() as sim:
        for number in range(PICTURES):
            path = folder / f"{sample}-{number:02}.png"
            write_png(path, api.render(size=(960, 540)).pixels)
            print(f"Wrote {folder.name}/{path.name}")
            sim.turn(0.0 if number else first_turn)
            sim.control(forward=1.0)
            for _ in range(10):
                sim.turn(curve * SECONDS_APART / 10)
                for crossing in sim.step(SECONDS_APART / 10):
                    print(f"  through {crossing.entry.name}, out of {crossing.destination.name}")


try:
    walk(sys.argv[1], Path(sys.argv[2]))
except ValueError as error:
    sys.exit(f"dev.py: {error}")

"""Run seeded random walks and throws, and name each seed that goes wrong."""

import sys

import gothrough
from gothrough.gothrough_addon.bench import soak

gothrough.register()
count, crossings, faults = int(sys.argv[1]), 0, 0
for trial in soak.run(range(count)):
    crossings += trial.crossings
    faults += trial.fault is not None
    if trial.fault is not None:
        print(f"Seed {trial.seed}: {trial.fault}", flush=True)
print(f"{count} walks and throws, {crossings} crossings, {faults} faults")
sys.exit(bool(faults))

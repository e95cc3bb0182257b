"""The simulation, which owns all the state of a run and gives the scene back when it ends."""

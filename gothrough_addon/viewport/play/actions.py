"""What a key press does to the simulation."""

from ...play.simulation import Simulation


def act(simulation: Simulation, action: str) -> str | None:
    """Returns a few words for the player, if the picture alone would not explain it."""
    match action:
        case "blue" | "orange":
            simulation.shoot(action.upper())
            return simulation.refusal
        case "clear":
            simulation.clear_shots()
        case "grab" if simulation.held:
            simulation.drop()
        case "grab":
            simulation.grab()
            return simulation.refusal
        case "throw" if simulation.held:
            simulation.throw()
        case "throw":
            return "Pick something up first"
        case "spray":
            simulation.spray()
            return simulation.refusal
        case "laser":
            simulation.laser = not simulation.laser
        case "fly":
            simulation.flying = not simulation.flying
            return "Flying" if simulation.flying else "Walking"
        case "third_person":
            simulation.third_person = not simulation.third_person
        case "respawn":
            simulation.respawn()
    return None

"""What a key press does to the simulation."""

from ...play.abilities import REFUSALS, Abilities
from ...play.simulation import Simulation
from ...settings import properties

#: The ability that each action needs.
_NEEDS = dict.fromkeys(("blue", "orange", "clear"), "portal_gun") | {
    "throw": "carry",
    "fly": "fly",
}


def is_allowed(action: str, abilities: Abilities) -> bool:
    """Whether an action's key can do anything."""
    if action == "jump":
        return abilities.jump or abilities.fly
    return action not in _NEEDS or getattr(abilities, _NEEDS[action])


def act(simulation: Simulation, action: str) -> str | None:
    """Returns a few words for the player, if the picture alone would not explain it."""
    if action in _NEEDS and not is_allowed(action, simulation.abilities):
        return REFUSALS[_NEEDS[action]]
    match action:
        case "jump" if not (simulation.abilities.jump or simulation.flying):
            return REFUSALS["jump"]
        case "blue" | "orange":
            simulation.shoot(action.upper())
            return simulation.refusal
        case "clear":
            simulation.clear_shots()
        case "grab" if simulation.held:
            simulation.drop()
        case "grab":
            used = simulation.use()
            # A prop that has a rule for being used is picked up too.
            if used is None or properties.is_traveller(used):
                simulation.grab()
            return None if used else simulation.refusal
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

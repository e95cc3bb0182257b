"""Rules in plain words."""

from collections.abc import Callable

from .rules import BY_TRAVELLER, IN_ZONE, Rule

#: Gives an object's or an action's name, in quotes, for its key.
Namer = Callable[[int], str]

_WHO = {"ANY": "a traveller", "PLAYER": "the player", "PROP": "a prop"}
_TESTS = {"EQUAL": "is", "NOT_EQUAL": "is not", "AT_LEAST": "is at least", "AT_MOST": "is at most"}
_ABILITIES = {
    "PORTAL_GUN": "the portal gun",
    "FLY": "flying",
    "JUMP": "jumping",
    "CARRY": "carrying",
}


def sentence(rule: Rule, name: Namer) -> str:
    """Such as: When the player uses "Button", move "Door" to "Door Open" over 1 s."""
    words = f"When {cause(rule, name)}"
    if rule.if_variable:
        words += f" and {rule.if_variable} {_TESTS[rule.if_test]} {rule.if_value:g}"
    words += ", " + f"wait {rule.delay:g} s, then " * bool(rule.delay) + effect(rule, name)
    return words + ", once" * rule.once + "."


def cause(rule: Rule, name: Namer, who: str | None = None) -> str:
    """`who` is the traveller that has set it off."""
    source = name(rule.source)
    if rule.when in BY_TRAVELLER:
        who = who or (name(rule.traveller) if rule.by == "ONE" else _WHO[rule.by])
        verb = {"ENTER": "enters", "LEAVE": "leaves", "CROSS": "goes through"}[rule.when]
        if rule.alone and rule.when in IN_ZONE:
            verb = "is first to enter" if rule.when == "ENTER" else "is last to leave"
        return f"{who} {verb} {source}"
    return {
        "START": "the level starts",
        "USE": f"the player uses {source}",
        "SEEN": f"{source} comes into sight",
        "UNSEEN": f"{source} goes out of sight",
        "CHANGE": f"{rule.watched or 'a variable'} changes",
    }[rule.when]


def effect(rule: Rule, name: Namer) -> str:
    target, variable = name(rule.target), rule.variable or "a variable"
    over = f" over {rule.seconds:g} s" * bool(rule.seconds)
    match rule.do:
        case "LINK":
            return f"link {target} {'with' if rule.both_ways else 'one way to'} {name(rule.to)}"
        case "MOVE":
            return f"move {target} to {name(rule.to)}{over}"
        case "RETURN":
            return f"move {target} back{over}"
        case "PLAY" if rule.action:
            return f"play {name(rule.action)} on {target}"
        case "PLAY":
            return f"play the animation of {target}"
        case "SOUND":
            return f"play the sound of {target}"
        case "LAMP":
            return (
                f"switch {target} {'on or off' if rule.switch == 'TOGGLE' else rule.switch.lower()}"
            )
        case "MESSAGE":
            return f'say "{rule.text}"'
        case "SET":
            return f"set {variable} to {rule.value:g}"
        case "ADD":
            return f"add {rule.value:g} to {variable}"
        case "TOGGLE":
            return f"toggle {variable}"
        case "ABILITY":
            verb = {"ON": "allow", "OFF": "forbid", "TOGGLE": "allow or forbid"}[rule.switch]
            return f"{verb} {_ABILITIES[rule.ability]}"
        case "CHECKPOINT":
            return "set a checkpoint" + f" at {target}" * bool(rule.target)
        case "RESPAWN":
            who = target if rule.target else "it" if rule.when in BY_TRAVELLER else "the player"
            return f"have {who} start again"
        case "FINISH":
            return "finish the level"
    return f"{rule.do.lower()} {target}"

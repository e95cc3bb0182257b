"""The portals as rows of a list."""

from ..scene.level import Level
from .numbering import numbering


def search(level: Level, words: str) -> list[int]:
    """The portals that have every word in their name, their destination's or their sector's.

    Linked portals are together, in the order of their numbers, and the others come last.
    """
    roster, links, wanted = level.roster, numbering(level), words.casefold().split()

    def matches(key: int) -> bool:
        link = links.leads.get(key)
        named = (
            roster.portals[key],
            link and roster.portals[link.exit_key],
            roster.sector_collections.get(roster.sector_of(key)),
        )
        text = " ".join(item.name for item in named if item).casefold()
        return all(word in text for word in wanted)

    own = [key for key in roster.portals if key not in roster.copies]
    found = filter(matches, own) if wanted else own
    last = len(roster.portals) + 1
    return sorted(found, key=lambda key: (links.numbers.get(key, last), roster.portals[key].name))

"""The portals as rows of a list."""

from ..sync.level import Level
from ..sync.numbering import numbering


def search(level: Level, words: str) -> list[int]:
    """The portals that have every word in their name, their destination's or their sector's.

    Linked portals are together, in the order of their numbers, and the others come last.
    """
    roles, links, wanted = level.roles, numbering(level), words.casefold().split()

    def matches(key: int) -> bool:
        link = links.leads.get(key)
        named = (
            roles.portals[key],
            link and roles.portals[link.exit_key],
            roles.sector_collections.get(roles.sector_of(key)),
        )
        text = " ".join(item.name for item in named if item).casefold()
        return all(word in text for word in wanted)

    own = [key for key in roles.portals if key not in roles.copies]
    found = filter(matches, own) if wanted else own
    last = len(roles.portals) + 1
    return sorted(found, key=lambda key: (links.numbers.get(key, last), roles.portals[key].name))

"""Which views share a buffer. A large view has its own, and small ones are packed together."""

from dataclasses import dataclass, field

from ...core.visibility.tree import VisibilityTree
from ..gpu.pool import buffer_size
from .tiles import Tiles


@dataclass(eq=False)
class Page:
    """Views of one level of the tree, which are drawn into one buffer with one binding."""

    rows: list[int]
    size: tuple[int, int]
    #: The part of the buffer that its tiles take up.
    extent: tuple[int, int]
    #: The pages of its views' open children, and the rows of those that are shut.
    below: list["Page"] = field(default_factory=list)
    shut: list[int] = field(default_factory=list)
    #: How many pages it is made of, with all below.
    weight: int = 1


def lay_out(tree: VisibilityTree, tiles: Tiles) -> tuple[Page, list[tuple[int, int]]]:
    """The root's page, and the corner of each view's tile in its page."""
    rows, screen = tree.rows, (tree.lens.width, tree.lens.height)
    sizes = tiles.sizes.astype(int).tolist()
    places = [(0, 0)] * len(sizes)
    opened: list[list[int]] = [[] for _ in sizes]
    shut: list[list[int]] = [[] for _ in sizes]
    for row, (parent, is_open) in enumerate(
        zip(rows["parent"].tolist(), rows["open"].tolist(), strict=True)
    ):
        if row:
            (opened if is_open else shut)[parent] += (row,)
    pages = _pack([0], sizes, screen, places)
    for page in pages:
        children: list[int] = []
        for row in page.rows:
            children += opened[row]
            page.shut += shut[row]
        if children:
            page.below = _pack(children, sizes, screen, places)
            pages += page.below
    for page in reversed(pages):
        for below in page.below:
            page.weight += below.weight
    return pages[0], places


def _pack(
    rows: list[int], sizes: list[list[int]], screen: tuple[int, int], places: list[tuple[int, int]]
) -> list[Page]:
    """On shelves, tallest first, in the smallest buffer that is likely to hold them."""
    if len(rows) == 1:
        width, height = sizes[rows[0]]
        return [Page(rows, buffer_size(screen, width, height), (width, height))]
    order = sorted([(-sizes[row][1], row) for row in rows])
    share = (1.5 * sum([sizes[r][0] * sizes[r][1] for r in rows]) / (screen[0] * screen[1])) ** 0.5
    widest = max(share * screen[0], *[sizes[row][0] for row in rows])
    limit = buffer_size(screen, widest, max(-order[0][0], share * screen[1]))
    # For each page its rows and its extent; for each shelf its page, its bottom and its used width.
    filled: list[tuple[list[int], list[int]]] = []
    shelves: list[list[int]] = []
    for _, row in order:
        width, height = sizes[row]
        for shelf in shelves:
            if shelf[2] + width <= limit[0]:
                break
        else:
            if not filled or filled[-1][1][1] + height > limit[1]:
                filled += (([], [0, 0]),)
            shelf = [len(filled) - 1, filled[-1][1][1], 0]
            shelves += (shelf,)
            filled[-1][1][1] += height
        members, extent = filled[shelf[0]]
        members += (row,)
        places[row] = shelf[2], shelf[1]
        shelf[2] += width
        extent[0] = shelf[2] if shelf[2] > extent[0] else extent[0]
    return [Page(sorted(own), buffer_size(screen, x, y), (x, y)) for own, (x, y) in filled]

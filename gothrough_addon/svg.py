"""The few SVG shapes that the charts are made of."""

import math
from collections.abc import Iterable, Sequence
from html import escape

from .texts import printable, short

WIDTH = 760
INK, FAINT, GRID = "#1d2433", "#5b6475", "#d9dde5"
#: The first six are Okabe and Ito's, which the colour-blind can tell apart too.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#6b4fbb", "#7a7a7a", "#8c9a00", "#7b4a23", "#00303f", "#f0506e"),
)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _attributes(attributes: dict[str, object]) -> str:
    shown = {k: f"{v:.1f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
    return "".join(f' {name.replace("_", "-")}="{escape(value)}"' for name, value in shown.items())


def shape(name: str, **attributes: object) -> str:
    return f"<{name}{_attributes(attributes)}/>"


def group(name: str, parts: Iterable[str], **attributes: object) -> str:
    """An element with others inside it, such as "g"."""
    return "\n".join([f"<{name}{_attributes(attributes)}>", *parts, f"</{name}>"])


def text(x: float, y: float, words: str, anchor: str = "start", **attributes: object) -> str:
    own = _attributes({"x": x, "y": y, "text_anchor": anchor, **attributes})
    return f"<text{own}>{escape(printable(words))}</text>"


def box(x: float, y: float, width: float, height: float, fill: str) -> str:
    return shape("rect", x=x, y=y, width=width, height=height, fill=fill)


def trace(points: Iterable[Sequence[float]]) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def line(points: Iterable[Sequence[float]], stroke: str, width: float = 1.0, **more: object) -> str:
    return shape("path", d=trace(points), fill="none", stroke=stroke, stroke_width=width, **more)


def legend(
    x: float, y: float, entries: Iterable[tuple[str, str]], width: float = WIDTH
) -> tuple[list[str], float]:
    """Names beside their colours, in as many rows as they need. Also gives the Y below them."""
    parts, left = [], x
    for name, fill in entries:
        words = short(name, 28)
        room = 30.0 + 7.2 * len(words)
        if x + room > width and x > left:
            x, y = left, y + 18.0
        parts += [box(x, y - 10.0, 11.0, 11.0, fill), text(x + 15.0, y, words)]
        x += room
    return parts, y + 12.0


def round_step(span: float, most_steps: int) -> float:
    """The least of 1, 2 and 5 times a power of ten that covers a span in so many steps."""
    power = 10.0 ** math.floor(math.log10(span / most_steps))
    return next(k * power for k in (1, 2, 5, 10, 20) if k * power * most_steps >= span)


def document(
    title: str, height: float, parts: Iterable[str], synthetic: bool = False, width: int = WIDTH
) -> str:
    """A whole SVG file. A chart that is saved by itself still says that its data is synthetic."""
    height = math.ceil(height) + (16 if synthetic else 0)
    mark = [text(width - 4, height - 5, "Synthetic data", "end", fill="#b3261e", font_size=11)]
    head = [f"<title>{escape(printable(title))}</title>", box(0, 0, width, height, "white")]
    size = {"width": width, "height": height, "viewBox": f"0 0 {width} {height}"}
    style = {"role": "img", "font_family": "sans-serif", "font_size": 12, "fill": INK}
    content = [*head, *parts, *(mark if synthetic else [])]
    return group("svg", content, xmlns="http://www.w3.org/2000/svg", **size, **style) + "\n"

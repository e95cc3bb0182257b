"""The page: a loader, with the player and the level packed into it."""

import base64
import gzip
import html
from dataclasses import dataclass
from pathlib import Path
from string import Template

from ...errors import UserError

_PLAYER = Path(__file__).parents[3] / "player"


@dataclass(frozen=True)
class PlayerBundle:
    script: bytes
    licences: str


def read_player() -> PlayerBundle:
    try:
        script, licences = (_PLAYER / "bundle" / name for name in ("player.js", "LICENSES.txt"))
        return PlayerBundle(script.read_bytes(), licences.read_text(encoding="utf-8"))
    except FileNotFoundError:
        raise UserError(
            "This copy has no web player: install it again with Node.js and npm on the path, "
            'or in a clone run "python3 dev.py build"'
        ) from None


def write(title: str, level: bytes, player: PlayerBundle) -> str:
    template = Template((_PLAYER / "page.html").read_text(encoding="utf-8"))
    texts = {"title": html.escape(title), "licences": html.escape(player.licences)}
    return template.substitute(texts, player=_packed(player.script), level=_packed(level))


def _packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, 6, mtime=0)).decode()

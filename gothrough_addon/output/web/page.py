"""The page: a loader, with the player and the level packed into it."""

import base64
import gzip
import html
import json
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any

from ...errors import UserError

_PLAYER = Path(__file__).parents[3] / "player"
_LEVEL = '<script class="level" type="application/gzip">{}</script>'
#: Not one host, since a form service may answer a post by redirecting to another.
_POSTABLE = "https: http://localhost:* http://127.0.0.1:*"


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


def write(
    title: str, levels: list[bytes], study: dict[str, Any] | None, player: PlayerBundle
) -> str:
    """Only a study that posts its result may connect to anything."""
    template = Template((_PLAYER / "page.html").read_text(encoding="utf-8"))
    return template.substitute(
        title=html.escape(title),
        licences=html.escape(player.licences),
        connect=_POSTABLE if study and study["post"] else "'none'",
        player=_packed(player.script),
        study=_packed(json.dumps(study).encode()),
        levels="\n".join(_LEVEL.format(_packed(level)) for level in levels),
    )


def _packed(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, 6, mtime=0)).decode()

"""The demo with no window: a sample world's tour, as a video."""

import sys
from pathlib import Path

import gothrough
from gothrough import api
from gothrough.gothrough_addon.cli.capture import captured
from gothrough.gothrough_addon.errors import UserError


def walk(sample: str, folder: Path, size: tuple[int, int]) -> None:
    gothrough.register()
    chatter: list[str] = []
    with captured(chatter) as say:
        api.load_sample(sample)
        api.keyframe(api.record_tour(), smoothing=0.4)
        (video,) = api.render_animation(
            folder / f"{sample}.mp4", size=size, progress=lambda now: say(f"\r{now}  ")
        )
        say("\n")
    print(*chatter, f"Wrote {folder.name}/{video.name}", sep="\n")


try:
    width = int(sys.argv[3]) if sys.argv[3:] else 960
    walk(sys.argv[1], Path(sys.argv[2]), (width, width * 9 // 16))
except UserError as error:
    sys.exit(f"dev.py: {error}")
except KeyboardInterrupt:
    print("\ndev.py: Cancelled", file=sys.stderr)
    sys.exit(130)

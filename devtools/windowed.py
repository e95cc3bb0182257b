"""A Blender that has a window."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from .system import CACHE, as_root, install_packages, run, say

_DEBIAN = CACHE / "trixie"
_IN_DEBIAN = (
    "blender,python3-numpy,python3-requests,libgl1-mesa-dri,libegl1,libgl1,mesa-vulkan-drivers"
)
# The mounts belong to a private namespace, so they are gone when Blender is.
_ENTER = """
root=$1 shared=$2; shift 2
mount -t proc proc "$root/proc" && mount --rbind /dev "$root/dev" &&
mkdir -p "$root$shared" && mount --bind "$shared" "$root$shared" && exec chroot "$root" "$@"
"""


@dataclass(frozen=True)
class Blender:
    """An installed program, or with None, Debian's own in a chroot."""

    program: Path | None

    def launch(
        self, folder: Path, *arguments: str | Path, **variables: str
    ) -> tuple[list[str], dict[str, str]]:
        """A command and its environment, for a throwaway profile inside `folder`.

        That folder is the only one that Blender is sure to see.
        """
        (folder / "profile").mkdir(exist_ok=True)
        variables["BLENDER_USER_RESOURCES"] = str(folder / "profile")
        if self.program is not None:
            return [str(self.program), *map(str, arguments)], {**os.environ, **variables}
        settings = [f"{name}={value}" for name, value in variables.items()]
        inside = ["/usr/bin/env", "-i", "PATH=/usr/bin", "HOME=/root", "LANG=C.UTF-8", *settings]
        enter = ["unshare", "--mount", "sh", "-c", _ENTER, "sh", str(_DEBIAN), str(folder)]
        return [*as_root(), *enter, *inside, "blender", *map(str, arguments)], dict(os.environ)

    def run(self, folder: Path, *arguments: str | Path) -> None:
        command, environment = self.launch(folder, *arguments)
        run(*command, env=environment)

    def install(self, folder: Path, archive: Path) -> None:
        """Install and enable an extension zip, which is inside `folder`, in that profile."""
        self.run(
            folder, "--command", "extension", "install-file", "-r", "user_default", "-e", archive
        )


def installed() -> Blender | None:
    """The Blender named by $BLENDER or found on the path, if it is 4.2 or later."""
    mac = "/Applications/Blender.app/Contents/MacOS/Blender"
    for name in (os.environ.get("BLENDER"), "blender", mac):
        program = shutil.which(name) if name else None
        if program is not None:
            text = subprocess.run([program, "--version"], capture_output=True, check=False).stdout
            found = re.search(rb"Blender (\d+)\.(\d+)", text)
            if found and (int(found[1]), int(found[2])) >= (4, 2):
                return Blender(Path(program))
    return None


def has_display() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform != "linux" or any(os.environ.get(name) for name in names)


def for_tests() -> Blender:
    """A Blender, and the tools that drive it. With none installed this sets up Debian 13's."""
    install_packages("xvfb", "xdotool", "imagemagick")
    found = installed()
    if found is not None:
        install_packages("mesa-vulkan-drivers")
        return found
    stamp = CACHE / "trixie.txt"
    if not stamp.exists() or stamp.read_text(encoding="utf-8") != _IN_DEBIAN:
        say("Setting up Debian's Blender")
        install_packages("mmdebstrap", "debian-archive-keyring")
        CACHE.mkdir(parents=True, exist_ok=True)
        run(*as_root(), "rm", "-rf", "--one-file-system", _DEBIAN)
        run(*as_root(), "mmdebstrap", "--variant=apt", f"--include={_IN_DEBIAN}", "trixie", _DEBIAN)
        stamp.write_text(_IN_DEBIAN, encoding="utf-8")
    return Blender(None)

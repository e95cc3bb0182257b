"""The release that the benchmarks compare this checkout with."""

import io
import subprocess
import tempfile
import zipfile
from pathlib import Path

from .system import CACHE, ROOT

COMMIT = "f0fdaea"


def unpacked() -> Path:
    """Its source, in a folder that imports as `gothrough`."""
    folder = CACHE / f"release-{COMMIT}" / "gothrough"
    if not folder.exists():
        command = "git", "archive", "--format=zip", COMMIT
        done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
        if done.returncode:
            raise SystemExit(f"This clone lacks the release {COMMIT}: try `git fetch --unshallow`")
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Moved into place whole, so that an interrupted run leaves no half of it.
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(Path(scratch) / "source")
            (Path(scratch) / "source").rename(folder)
    return folder

"""What the runs of both kinds of study share: their results are saved as they go."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...errors import UserError

#: Between steps, the time and the route are saved this often.
_SAVE_SECONDS = 2.0
#: Saving in the background may take this share of the participant's time.
_SAVING_SHARE = 0.02


class SavedRun:
    """A save that fails is tried again, and is the `fault`."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir() or not os.access(folder, os.W_OK):
            raise UserError(f'The results folder "{folder}" does not exist, or is not writable')
        self.folder = folder
        self.fault: str | None = None
        #: For the researcher, about the level.
        self.warnings: list[str] = []
        self.shows_help = False
        self._save_at = time.monotonic()

    @contextmanager
    def _saving(self) -> Iterator[None]:
        began, self.fault = time.monotonic(), None
        try:
            yield
        except UserError as error:
            self.fault = str(error)
        ended = time.monotonic()
        self._save_at = ended + max(_SAVE_SECONDS, (ended - began) / _SAVING_SHARE)

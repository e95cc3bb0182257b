"""Running the `gothrough` command."""

import signal
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(sys.executable).with_name("gothrough")


def started(folder, *arguments, **options):
    """In a process of its own. One started in the background would inherit an ignored Ctrl+C."""
    return subprocess.Popen(
        [PROGRAM, *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
        **options,
    )


def run(folder, *arguments):
    with started(folder, *arguments) as process:
        out, err = process.communicate()
    return subprocess.CompletedProcess(arguments, process.returncode, out, err)

"""The wheel's entry point.

It stands outside the package because importing that loads Blender, which may write to standard
output while it starts, and `--json` promises one document there and nothing else.
"""

import os
import signal
import sys
from typing import NoReturn


def _cancel(*_: object) -> NoReturn:
    os.write(2, b"gothrough: Cancelled\n")
    os._exit(130)


def _limits_files() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_FSIZE)[0] != resource.RLIM_INFINITY


def main() -> NoReturn:
    # Until a command begins there is nothing to tidy.
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _cancel)
    # Python 3.11 keeps a cached module that was cut short, and then cannot import it again.
    sys.dont_write_bytecode = sys.dont_write_bytecode or _limits_files()
    output, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    import gothrough
    from gothrough.gothrough_addon import cli

    gothrough.register()
    cli.flush()
    os.dup2(output, 1)
    cli.main()

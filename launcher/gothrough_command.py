"""The wheel's entry point.

It stands outside the package because importing that loads Blender, which may write to standard
output while it starts, and `--json` promises one document there and nothing else.
"""

import os
from typing import NoReturn


def main() -> NoReturn:
    output, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    import gothrough
    from gothrough.gothrough_addon import cli

    gothrough.register()
    cli.flush()
    os.dup2(output, 1)
    cli.main()

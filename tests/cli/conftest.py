import signal
import subprocess
import tempfile

import pytest
from gothrough.gothrough_addon import cli


@pytest.fixture
def command(tmp_path, tmp_path_factory, monkeypatch, capfd):
    """Runs a command in this process, which spares it the second that Blender takes to start."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path_factory.mktemp("scratch")))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    def run(*arguments):
        cli.flush()
        capfd.readouterr()
        status = cli.run([str(argument) for argument in arguments])
        return subprocess.CompletedProcess(arguments, status, *capfd.readouterr())

    yield run
    signal.signal(signal.SIGINT, before)

import os
import sys
from pathlib import Path

import bpy
import gothrough
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def empty_file():
    gothrough.register()
    bpy.ops.wm.read_factory_settings(use_empty=True)
    yield
    gothrough.api.on_teleport.clear()


@pytest.fixture
def quiet_handlers(capfd):
    """Fails on an exception in a handler, which Blender only prints."""
    yield
    printed = "".join(capfd.readouterr())
    assert "Traceback" not in printed, printed


def _real(path):
    if not path.exists():
        pytest.skip(f"{path.name} was made by other people and is not part of the project")
    return path


@pytest.fixture
def floor_plan_path():
    return _real(Path(__file__).parents[2] / "shared" / "real" / "floorplan.obj")


@pytest.fixture
def model_path():
    """Finds a file of Debian's assimp-testmodels."""
    return lambda name: _real(Path("/usr/share/assimp/models") / name)


def pytest_sessionfinish(session, exitstatus):
    session.config.exit_status = int(exitstatus)


@pytest.hookimpl(trylast=True)
def pytest_unconfigure(config):
    """Leave at once: the `bpy` module hangs at exit if anything, such as a traceback, holds it."""
    if hasattr(config, "exit_status"):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(config.exit_status)

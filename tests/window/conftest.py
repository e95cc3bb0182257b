import pytest
from driver import Window


@pytest.fixture(scope="session")
def blender(tmp_path_factory):
    """One Blender for all the tests, with the built zip installed in a fresh profile."""
    window = Window(tmp_path_factory.mktemp("a window é"))
    yield window
    try:
        assert window.quit() == 0
    finally:
        window.close()


@pytest.fixture
def window(blender):
    blender.run("bpy.ops.wm.read_homefile(use_empty=True)")
    blender.run("""
        bpy.context.preferences.system.viewport_aa = "FXAA"
        bpy.context.preferences.view.show_tooltips = False
    """)
    blender.move(400, 500)
    blender.output()
    yield blender
    assert "Traceback" not in blender.output()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A window is slow to drive, so `dev.py test` has one test of each thing that it shows."""
    for item in items:
        if item.get_closest_marker("window") and not item.get_closest_marker("smoke"):
            item.add_marker(pytest.mark.slow)

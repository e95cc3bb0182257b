"""Publishing a level and a study by real clicks."""

import experiments
import pytest
from lab import Lab

pytestmark = pytest.mark.window
BROWSERS = """[a for w in bpy.context.window_manager.windows for a in w.screen.areas
    if a.type == "FILE_BROWSER" and a.spaces.active.params]"""


@pytest.fixture
def lab(tmp_path):
    yield from Lab(tmp_path).ending()


def accept(window, path):
    """In Blender's file browser."""
    window.until(f"return bool({BROWSERS})")
    window.run(f"""
        (browser,) = {BROWSERS}
        params = browser.spaces.active.params
        params.directory, params.filename = {bytes(path.parent)!r}, {path.name!r}
    """)
    window.move(600, 300)
    window.screenshot(f"publish-{path.stem}")
    window.key("Return")
    window.until(f"import os; return os.path.exists({str(path)!r})", timeout=200)


def test_the_buttons_publish_a_level_and_a_study_and_give_the_file_back(lab, tmp_path):
    window = lab.window
    experiments.save_halls(tmp_path)
    window.run(f"""
        bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
        chosen = addon.gothrough_addon.settings.preferences.stored()
        chosen.study_file = {str(experiments.write(tmp_path))!r}
        bpy.ops.wm.open_mainfile(filepath={str(tmp_path / "halls.blend")!r}, load_ui=False)
    """)
    lab.open_desk()
    lab.press(1, name="publish-study-panel")
    accept(window, tmp_path / "study.html")
    assert window.run("return bpy.data.filepath") == str(tmp_path / "halls.blend")

    window.open_panel("GOTHROUGH_PT_publishing")
    lab.press(0, name="publish-panel")
    accept(window, tmp_path / "level.html")
    pages = (tmp_path / name for name in ("study.html", "level.html"))
    assert [page.read_bytes().count(b'<script class="level"') for page in pages] == [2, 1]

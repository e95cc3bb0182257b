"""A Blender in which studies are run by real clicks."""

import numpy as np
from driver import Window

DESK = "addon.gothrough_addon.study.runner.state.study_state"
SIDEBAR = 'next(r for r in area.regions if r.type == "UI")'
LEFT, RIGHT = 70, 180


class Lab:
    """A Blender of its own, since a study closes files, saves Preferences, and is killed."""

    def __init__(self, folder):
        self.results = folder / "results"
        self.results.mkdir()
        self.window = Window(folder)
        self.window.run(f"""
            bpy.context.preferences.system.viewport_aa = "OFF"
            bpy.context.preferences.view.show_tooltips = False
            chosen = addon.gothrough_addon.settings.preferences.stored()
            chosen.use_studies, chosen.study_folder = True, {str(self.results)!r}
        """)

    def crash_and_restart(self):
        assert "Traceback" not in self.window.output()
        self.window._process.kill()
        self.window.close()
        self.window = Window(self.window.folder)

    def buttons(self, name=None):
        """The height of each row of buttons in the sidebar, found by their grey."""
        self.window.move(400, 500)
        left, top, _, height = self.window.box(SIDEBAR)
        strip = self.window.screenshot(name)[top : top + height, left + 30 : left + 110]
        is_button = (strip == 0x54).all(axis=2).sum(axis=1) > 6
        starts, ends = (
            np.flatnonzero(np.diff(is_button, prepend=False, append=False)).reshape(-1, 2).T
        )
        return [int(a + b) // 2 for a, b in zip(starts, ends, strict=True) if b - a > 10]

    def press(self, row, x=LEFT, name=None):
        self.window.click_sidebar(x, self.buttons(name)[row])

    def reaches(self, page, index=None):
        at = f"run.page == {page!r} and {index} in (None, run.index)"
        shown = f'{SIDEBAR}.active_panel_category == "GoThrough" and space.show_region_ui'
        self.window.until(f"run = {DESK}.run; return bool(run and {at} and {shown})")

    def open_desk(self):
        self.window.open_panel("GOTHROUGH_PT_study")

    def ending(self):
        """For a fixture."""
        try:
            yield self
            assert self.window.quit() == 0
            assert "Traceback" not in self.window.output()
        finally:
            self.window.close()

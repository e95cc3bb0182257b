"""The built-in study by real keys and clicks: straight through, and killed half-way."""

import json

import pytest
from lab import DESK, LEFT, RIGHT, Lab

pytestmark = pytest.mark.window

ANSWERS = [5, 2, 4, 1, 4, 2, 5, 1, 3, 2]


class GuidedLab(Lab):
    def start(self):
        self.open_desk()
        before = sorted(self.results.iterdir())
        self.press(0, name="study-researcher")
        self.reaches("CONSENT")
        assert sorted(self.results.iterdir()) == before
        self.press(0, name="study-consent")
        self.reaches("GROUP")
        self.press(1, name="study-group")
        self.reaches("TASK", 0)
        self.code = self.window.run(f"return {DESK}.run.record.code")

    def saved(self):
        return json.loads((self.results / f"{self.code}.json").read_text())

    def operate(self, call, name):
        """Select an object, and do what a button under Active Object does."""
        self.window.run(f"""
            bpy.context.view_layer.objects.active = objects[{name!r}]
            bpy.ops.gothrough.{call}
        """)

    def add_pair(self):
        self.window.run('bpy.ops.gothrough.add("EXEC_DEFAULT", True, kind="PORTAL_PAIR")')

    def slide(self, name, *keys):
        self.window.run(f"""
            for obj in objects:
                obj.select_set(obj.name == {name!r})
            bpy.ops.ed.undo_push()
        """)
        self.window.move(400, 500)
        self.window.key("g", "x", *keys)

    def walk_through(self):
        self.window.move(400, 500)
        self.window.start_play()
        self.window.hold("w", until=f"return {DESK}.run.index == 8")
        self.window.screenshot("study-play")
        self.window.key("Escape")
        self.reaches("TASK", 8)

    def answer(self):
        self.press(0, RIGHT)
        self.reaches("STATEMENT")
        for number, value in enumerate(ANSWERS):
            self.press(value - 1, name="study-statement" if number == 3 else None)
        self.reaches("COMMENT")
        self.window.click_sidebar(LEFT, self.buttons()[0] - 27)
        self.window.send("type", "Synthetic")
        self.window.key("Return")
        self.press(0, RIGHT, "study-comment")
        self.reaches("THANKS")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    yield from GuidedLab(tmp_path_factory.mktemp("study")).ending()


def test_the_study_straight_through(lab):
    window = lab.window
    lab.start()
    lab.press(0, RIGHT, "study-introduction")
    lab.reaches("TASK", 1)
    window.move(400, 500)
    window.key("ctrl+n", "g")
    lab.reaches("TASK", 2)

    lab.press(0)
    window.run(
        'next(a for a in window.screen.areas if a.type == "DOPESHEET_EDITOR").ui_type = "ASSETS"'
    )
    window.screenshot("study-help")
    lab.reaches("TASK", 2)
    window.run("""
        browser = next(a for a in window.screen.areas if a.type == "FILE_BROWSER")
        browser.spaces.active.params.asset_library_reference = "GoThrough"
    """)
    lab.reaches("TASK", 3)
    lab.press(0)
    lab.reaches("TASK", 4)

    window.click(*window.pixel_of((-3, 2.2, 1.2)))
    assert window.run("return bpy.context.view_layer.objects.active.name") == "Player"
    window.screenshot("study-task")
    lab.operate('make_traveller("EXEC_DEFAULT", True, kind="PLAYER")', "Player")
    lab.reaches("TASK", 5)
    lab.operate('make_renderer("EXEC_DEFAULT", True)', "Player Eye")
    lab.reaches("TASK", 6)

    lab.add_pair()
    lab.slide("Portal A", "5", "Return")
    window.key("ctrl+z")
    lab.slide("Portal A", "minus", "1", "Return")
    # This is Adjust Last Operation, which undoes too but must not count.
    assert window.run("return bpy.ops.ed.undo_redo()") == ["FINISHED"]
    lab.slide("Portal B", "1")
    window.run(f"{DESK}.run.tick(addon.gothrough_addon.blender.modal.is_dragging())")
    assert window.run(f'return objects["Portal B"].location.x, {DESK}.run.index') == [3, 6]
    window.key("Return")
    lab.reaches("TASK", 7)
    lab.walk_through()
    lab.answer()

    saved = lab.saved()
    assert [task["outcome"] for task in saved["tasks"]] == ["done"] * 9
    assert [task["helps"] for task in saved["tasks"]] == [0, 0, 1, 0, 0, 0, 0, 0, 0]
    assert [task["undos"] for task in saved["tasks"]] == [0, 0, 0, 0, 0, 0, 1, 0, 0]
    assert (saved["answers"], saved["comment"], saved["finished"]) == (ANSWERS, "Synthetic", True)
    played = saved["tasks"][7]
    assert [crossing["entry"] for crossing in played["crossings"]] == ["Portal A"]
    assert [round(leg["points"][0][1]) for leg in played["route"]] == [-3, 3]
    assert played["frames"] and played["maps"][0]["walls"]

    lab.press(0, name="study-thanks")
    window.until(f"return {DESK}.run is None and not objects")
    assert window.run(
        "return api.on_teleport, addon.gothrough_addon.viewport.play.session.observers"
    ) == [[], []]


def test_the_study_killed_half_way_and_resumed(lab):
    lab.start()
    row = lab.buttons()[0]
    for index in range(1, 7):
        lab.window.click_sidebar(RIGHT, row)
        lab.reaches("TASK", index)
        row = lab.buttons()[index == 3]
    lab.press(0)
    lab.add_pair()
    lab.slide("Portal A", "minus", "1", "Return")
    lab.window.until(f"""
        here = addon.gothrough_addon.sync.cache.current_level()
        return {DESK}.run._kept_version == here.version
    """)
    lab.crash_and_restart()

    before, window = lab.saved(), lab.window
    assert [task["outcome"] for task in before["tasks"][:7]] == ["done", *["skipped"] * 5, None]
    lab.open_desk()
    lab.press(1, name="study-resume")
    lab.reaches("TASK", 6)
    assert window.run('return objects["Portal A"].location.x') == pytest.approx(-3)
    lab.slide("Portal B", "1", "Return")
    lab.reaches("TASK", 7)
    lab.walk_through()
    lab.answer()
    after = lab.saved()
    assert after["tasks"][:6] == before["tasks"][:6]
    assert after["tasks"][6]["seconds"] > before["tasks"][6]["seconds"] > 0
    assert (after["tasks"][6]["helps"], after["resumes"], after["answers"]) == (1, 1, ANSWERS)
    assert not list(window.folder.rglob("P-*.blend"))

    lab.press(0)
    window.until(f"return {DESK}.run is None")
    lab.open_desk()
    lab.press(2)
    assert set(window.until(f"return {DESK}.results and {DESK}.results.scores")) == {82.5}
    window.screenshot("study-scores")
    page = window.folder / "report.html"
    window.run(f"bpy.ops.gothrough.study_report(filepath={str(page)!r}, show=False)")
    assert lab.code in page.read_text()

    table = window.folder / "synthetic.csv"
    table.write_text(";".join(f"Question {n}" for n in range(1, 11)) + "\n" + "3;" * 9 + "3")
    scores = window.run(f"""
        import openpyxl
        book = openpyxl.Workbook()
        book.active.append([f"Q{{n}}" for n in range(1, 11)])
        book.active.append([5, 1] * 5)
        book.save({str(table.with_suffix(".xlsx"))!r})
        files = [{{"name": "synthetic.csv"}}, {{"name": "synthetic.xlsx"}}]
        bpy.ops.gothrough.study_score_files(directory={str(window.folder)!r}, files=files)
        return {DESK}.results.scores
    """)
    assert scores == [50, 100]
    window.run(f"bpy.ops.gothrough.study_delete(code={lab.code!r})")
    assert not list(lab.results.glob(f"*{lab.code}*"))

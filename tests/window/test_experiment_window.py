"""A synthetic study of two conditions, made by real clicks, run, killed half-way and resumed."""

import pytest
from gothrough.gothrough_addon.study import experiment, result
from lab import DESK, LEFT, RIGHT, Lab

pytestmark = pytest.mark.window

#: Across the sidebar: the middles of four buttons in a row.
QUARTERS = 45, 105, 165, 222
#: Down the designer: its tabs, and the buttons and fields of three of them.
TABS = 72
ADD_CONDITION, SYNTHETIC = 233, 401
ADD_STEP, STEP_TEXT, ENDS, ZONE = 223, 276, 302, 328
ADD_QUESTIONNAIRE, ADD_ITEM, ITEM_TEXT, KIND, WORDS, REVERSED = 160, 358, 385, 410, 437, 489
ADD_SCALE = 207


class ExperimentLab(Lab):
    def enter(self, y, text):
        self.window.click_sidebar(LEFT, y)
        self.window.send("type", text)
        self.window.key("Return")

    def design(self):
        click = self.window.click_sidebar
        self.window.open_panel("GOTHROUGH_PT_study_design")
        self.press(0)
        click(LEFT, ADD_CONDITION)
        click(25, SYNTHETIC)

        click(QUARTERS[1], TABS)
        self.enter(STEP_TEXT, "Synthetic")
        click(QUARTERS[1], ADD_STEP)
        click(RIGHT, ENDS)
        self.window.key("2")
        self.window.screenshot("design-mistake")
        self.enter(ZONE, "End")

        click(QUARTERS[2], TABS)
        click(LEFT, ADD_QUESTIONNAIRE)
        for kind, text in enumerate(("Odd?", "Which?", "How far?", "More?")):
            if kind:
                click(LEFT, ADD_ITEM)
                click(QUARTERS[kind], KIND)
            self.enter(ITEM_TEXT, text)
            if kind < 2:
                self.enter(WORDS, "No;Yes")
            if kind == 0:
                click(145, REVERSED)
        # Where the labels were, a text item has Required.
        click(25, WORDS)
        click(QUARTERS[3], TABS)
        click(LEFT, ADD_SCALE)
        self.press(0, name="design-scales")

    def walk(self, distance):
        assert self.window.run('return objects["End"].location.y') == distance
        assert not self.window.run("return space.overlay.show_overlays")
        self.press(0, name="experiment-task")
        self.window.until("return playing is not None")
        self.window.hold("w", until=f"return {DESK}.run.page == 'ITEM'")
        self.window.until("return not playing and not objects and space.overlay.show_overlays")
        self.reaches("ITEM")

    def fill_in(self, text, name):
        row = self.buttons(name)[0]
        self.enter(row - 40, text)
        self.window.click_sidebar(RIGHT, row)


@pytest.fixture
def lab(tmp_path):
    yield from ExperimentLab(tmp_path).ending()


def test_two_conditions_are_designed_run_and_resumed(lab, tmp_path):
    lab.window.run("bpy.ops.wm.read_homefile(use_empty=True)")
    lab.window.run(f"""
        window.scene.name = "Near"
        for scene, y in ((window.scene, 1.5), (bpy.data.scenes.new("Wide"), 2.5)):
            window.scene = scene
            scenes.box((-9, -9, -1), (9, 9, 0), scenes.RED)
            api.add_player(at(0, 0))
            api.add_zone(at(0, y), (9, 1, 2), "End")
        window.scene = bpy.data.scenes["Near"]
        bpy.ops.wm.save_as_mainfile(filepath={str(tmp_path / "halls.blend")!r})
    """)
    lab.design()
    study = experiment.read(tmp_path / "halls-study.toml")
    assert [step.kind for step in study.steps] == ["consent", "task", "questionnaire"]

    # Blender would ask before it closes a file that it takes for changed.
    lab.window.run("bpy.ops.wm.save_mainfile()")
    lab.open_desk()
    lab.press(0, name="experiment-researcher")
    lab.reaches("CONSENT")
    assert not list(lab.results.iterdir())
    lab.press(0, name="experiment-consent")
    lab.reaches("TASK", 1)
    lab.walk(1.5)
    lab.press(1, name="experiment-likert")
    lab.press(1, name="experiment-choice")
    lab.window.until(f"return {DESK}.run.item_index == 2")

    lab.crash_and_restart()
    lab.open_desk()
    lab.press(1, name="experiment-resume")
    lab.reaches("ITEM", 2)
    lab.fill_in("2.5", "experiment-number")
    lab.fill_in("Synthetic", "experiment-text")
    lab.reaches("TASK", 3)
    lab.walk(2.5)
    lab.press(4)
    lab.press(0)
    lab.fill_in("4", None)
    lab.press(0, RIGHT)
    lab.reaches("THANKS")

    (path,) = lab.results.iterdir()
    done = result.parse(path, path.read_bytes())
    assert (done.participant, done.order, done.resumes) == ("1", ("Near", "Wide"), 1)
    assert done.finished and done.synthetic
    assert [list(part.answers["questionnaire-1"].values()) for part in done.met] == [
        [2, "Yes", 2.5, "Synthetic"],
        [5, "No", 4, None],
    ]
    assert [done.scores(part)["questionnaire-1"]["Scale 1"] for part in done.met] == [4, 1]
    tasks = [task for part in done.met for task in part.tasks]
    assert [(t.outcome, bool(t.route), t.frames) for t in tasks] == [("done", True, [])] * 2

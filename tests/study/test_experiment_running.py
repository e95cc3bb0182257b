"""Taking a participant through a study of conditions, with no window."""

import bpy
import experiments
import pytest
import studies
from faults import file_limit
from gothrough import api
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.study import experiment, record, result, results_folder
from gothrough.gothrough_addon.study.runner.experiment_run import ExperimentRunner
from scenes import at

TASK = 'title = "Reach the end"'


@pytest.fixture
def folder(tmp_path):
    experiments.save_halls(tmp_path)
    (tmp_path / "results").mkdir()
    return tmp_path / "results"


def start(folder, *changes, participant="1"):
    study = experiment.read(experiments.write(folder.parent, *changes))
    run = ExperimentRunner(study, folder, participant)
    assert not list(folder.iterdir())
    run.agree()
    run.carry_on()
    return run


def saved(run):
    path = record.path_of(run.folder, run.record.code)
    return result.parse(path, path.read_bytes())


def resumed(run):
    return ExperimentRunner(run.study, run.folder, resumed=saved(run))


def walk(run, seconds, forward=1, right=0):
    with api.simulate() as sim:
        sim.control(forward, right)
        for _ in range(round(seconds / 0.1)):
            run.frame(sim, 0.1, sim.step(0.1))
    run.tick()


def enter(run, text):
    run.type(text)
    run.carry_on()


def test_two_conditions_from_consent_to_scores_with_interruptions(folder):
    run = start(folder, participant="P02")
    assert "Far Hall End" in bpy.data.objects
    assert [scene.name for scene in bpy.data.scenes] == ["Study"]
    assert bpy.context.scene.camera.matrix_world.translation.z > 1
    walk(run, 0.5)
    run.ask_for_help()
    run = resumed(run)
    walk(run, 3)
    assert (run.page, len(bpy.data.objects)) == ("ITEM", 0)
    run.choose(0)
    run.back()
    run.choose(4)
    run.choose(1)
    run = resumed(run)
    run.choose(2)
    for bad, cause in (
        ("", "needs an answer"),
        ("-1", "from 0"),
        ("1,500", "as 1500"),
        ("nan", "digits"),
    ):
        with pytest.raises(UserError, match=cause):
            enter(run, bad)
    enter(run, " 7,5")
    run.type("Synthetic: é")
    run = resumed(run)
    enter(run, run.typed + " ☺")

    assert "Near Hall End" in bpy.data.objects
    walk(run, 2)
    for index in (0, 4, 0):
        run.choose(index)
    enter(run, "0")
    enter(run, "")
    for value in studies.ANSWERS:
        run.choose(value - 1)

    done = saved(run)
    assert (run.page, done.finished, done.resumes, done.synthetic) == ("THANKS", True, 3, True)
    assert (done.participant, done.order) == ("P02", ("Far", "Near"))
    far, near = done.met
    assert far.answers["noticing"] == {
        "built": 5,
        "odd": 2,
        "larger": "Neither",
        "metres": 7.5,
        "remarks": "Synthetic: é ☺",
    }
    assert near.answers["noticing"]["remarks"] is None
    assert [done.scores(part)["noticing"]["Plausibility"] for part in done.met] == [4.5, 1.0]
    assert done.scores(done.after) == {"sus": {"SUS": studies.SCORE}}
    (first,), (second,) = far.tasks, near.tasks
    assert (first.outcome, first.helps, len(first.route), second.outcome) == ("done", 1, 2, "done")
    assert first.seconds > second.seconds + 1.0 > 1.4
    assert first.route[-1].points[-1][2] == pytest.approx(3.8, abs=0.4)
    assert second.route[-1].points[-1][2] == pytest.approx(1.8, abs=0.4)
    assert [milliseconds for milliseconds, _ in second.frames] == [100]

    assert results_folder.next_participant(run.study, [done]) == "1"
    with pytest.raises(UserError, match=f"already begun, as {done.code}"):
        results_folder.next_participant(run.study, [done], " P02 ")
    run.withdraw()
    run.tick()
    assert not list(folder.iterdir())


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize("done", ["zone-entered", "portal-crossed"])
def test_one_copy_of_the_tasks_object_stands_in_for_it(folder, done):
    def add_copies():
        for scene in bpy.data.scenes:
            bpy.context.window.scene = scene
            if done == "zone-entered":
                api.add_zone(at(0, -2), (2, 1, 2), "Way")
            else:
                api.link(api.add_portal(at(0, 1), name="Way"), api.add_portal(at(6, 1), name="Out"))
        bpy.ops.wm.save_mainfile()

    add_copies()
    task = TASK, f'{TASK}\ndone = "{done}"\nobject = "Way"'
    run = start(folder, task)
    assert "Way" in bpy.data.objects
    walk(run, 1.5, -1 if done == "zone-entered" else 1)
    assert run.page == "ITEM"
    run.withdraw()

    bpy.ops.wm.open_mainfile(filepath=str(folder.parent / "halls.blend"))
    add_copies()
    with pytest.raises(UserError, match='one object called "Way", and not 2 copies'):
        start(folder, task)


@pytest.mark.slow
def test_each_way_in_which_a_task_ends(folder):
    more = '\n[[step]]\nkind = "task"\ntitle = '
    tasks = (
        f'{TASK}\ndone = "zone-entered"\nobject = "Aside"\nconditions = ["Near"]'
        f'{more}"Finish"{more}"Again"{more}"Hurry"\nlimit = 0.25{more}"Give up"'
        f'{more}"Roam"\ndone = "continue"'
    )
    run = start(folder, (TASK, tasks), ("within", "between"))
    walk(run, 2)
    assert run.task.done == "zone-entered"
    with pytest.raises(UserError, match="ends by itself"):
        run.carry_on()
    walk(run, 2, 0, 1)
    walk(run, 2)
    assert run.task.title == "Again"
    for _ in range(2):
        walk(run, 2)
    run.skip()
    walk(run, 2)
    run.carry_on()
    (part,) = saved(run).met
    assert [t.outcome for t in part.tasks] == [*["done"] * 3, "timed-out", "skipped", "done"]
    assert [t.seconds for t in part.tasks[3:]] == pytest.approx([0.25, 0.0, 2.0], abs=0.01)


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize("records", ["", ', "tasks"', ', "tasks", "routes"', ', "tasks", "frames"'])
def test_only_what_the_consent_lists_is_recorded(folder, records):
    run = start(folder, (', "tasks", "routes", "frames"', records))
    run.ask_for_help()
    walk(run, 2)
    assert run.page == "ITEM"
    tasks = saved(run).met[0].tasks
    assert bool(tasks) == ("tasks" in records)
    assert any(task.route or task.maps for task in tasks) == ("routes" in records)
    assert any(task.frames for task in tasks) == ("frames" in records)


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ((TASK, f'{TASK}\ndone = "zone-entered"\nobject = "Aside"'), 'zone called "Aside" .*"Far"'),
        ((TASK, f'{TASK}\ndone = "portal-crossed"'), 'Step 3, .* needs a portal .*"Near"'),
        (('scene = "Far Hall"', 'level = "study-room"'), 'does Finish, .*"Far"'),
        (("Far Hall", "Fra Hall"), 'which scene .*"Far Hall"'),
    ],
)
def test_a_task_that_one_condition_cannot_end_is_refused_before_consent(folder, change, cause):
    with pytest.raises(UserError, match=cause):
        start(folder, change)
    assert not list(folder.iterdir())


@pytest.mark.slow
@pytest.mark.once
def test_a_lost_level_a_full_disk_and_a_changed_study_lose_no_answer(folder):
    run = start(folder)
    level = folder.parent / "halls.blend"
    level.rename(folder.parent / "away")
    run = resumed(run)
    assert run.lacks_level and "does not exist" in run.level_fault
    (folder.parent / "away").rename(level)
    run.open_level()
    walk(run, 2)
    with file_limit(100):
        run.choose(3)
    assert run.fault and not saved(run).met[0].answers
    run.choose(0)
    assert (run.fault, saved(run).met[0].answers) == (None, {"noticing": {"built": 4, "odd": 1}})
    changed = experiment.read(experiments.write(folder.parent, ("Walk.", "Run.")))
    with pytest.raises(UserError, match="other steps"):
        ExperimentRunner(changed, folder, resumed=saved(run))

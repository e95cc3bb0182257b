"""Taking a participant through a study, with no window."""

import getpass
import json
import shutil

import bpy
import pytest
import scenes
import studies
from faults import file_limit
from gothrough import api
from gothrough.gothrough_addon.study import protocol, record
from gothrough.gothrough_addon.study.runner import workspace
from gothrough.gothrough_addon.study.runner.run import StudyRunner, withdraw
from gothrough.gothrough_addon.study.scoring.answers import ReadOptions
from gothrough.gothrough_addon.study.scoring.results import gather
from scenes import at
from studies import built_in


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(workspace, "kept_path", lambda code: tmp_path / "kept" / f"{code}.blend")
    (tmp_path / "results").mkdir()
    return tmp_path / "results"


def saved(run):
    path = record.path_of(run.folder, run.record.code)
    return record.parse(path, path.read_bytes())


def written(folder):
    return [path.name for path in folder.parent.rglob("*") if path.is_file()]


def own_study(folder, *tasks, head='level = "level.blend"'):
    path = folder.parent / "study.toml"
    text = f'title = "Mine"\nconsent = "Synthetic"\n{head}\n'
    path.write_text(text + "".join(f'[[task]]\ntitle = "A task"\n{task}\n' for task in tasks))
    return protocol.read(path)


@pytest.fixture
def level(folder):
    """Two floors far apart, a pair of portals between them, and a goal on the far one."""
    scenes.box((-4, -4, -1), (4, 4, 0), scenes.RED)
    scenes.box((96, -4, -1), (104, 4, 0), scenes.RED)
    api.link(api.add_portal(at(0, 2), name="Near"), api.add_portal(at(100, 2), name="Far"))
    api.add_player(at(0, 0))
    goal = bpy.data.objects.new("Goal", None)
    goal.location = 100, -1, 1.2
    bpy.context.scene.collection.objects.link(goal)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder.parent / "level.blend"))
    return folder.parent / "level.blend"


def test_the_built_in_study_from_consent_to_score(folder):
    run = StudyRunner(built_in(), folder)
    run.tick()
    run.save()
    with pytest.raises(ValueError, match="not at that step"):
        run.ask_for_help()
    assert run.page == "CONSENT"
    assert not written(folder)

    studies.reach_the_level(run)
    objects = bpy.data.objects
    assert not any(o.gothrough.portal.enabled or o.gothrough.traveller.enabled for o in objects)
    assert not objects["Player Eye"].gothrough.renderer.enabled
    run.ask_for_help()
    run.undid()
    run.undid()
    assert (saved(run).tasks[4].helps, saved(run).tasks[4].undos) == (1, 2)
    studies.build(run)
    studies.walk(run, (2, 0))
    assert run.task.title == "Free use"
    run.carry_on()
    for value in (1, 1):
        run.answer(value)
    run.back()
    run.back()
    studies.answer(run, comment="Synthetic: é ☺")

    done = saved(run)
    assert [task.outcome for task in done.tasks] == ["done"] * 9
    assert sum(task.goal != "continue" for task in done.tasks) == 7
    assert all(task.seconds > 0 for task in done.tasks[3:])
    assert (done.group, done.comment, done.finished) == ("New user", "Synthetic: é ☺", True)
    played = done.tasks[7]
    assert [(c.entry, c.destination) for c in played.crossings] == [("Portal", "Portal.001")]
    near, far = (leg.points for leg in played.route)
    assert near[0][1:3] == pytest.approx((-3, 2.2), abs=0.15)
    assert (*near[-1][1:3], *far[0][1:3]) == pytest.approx((-3, 5, 3, 5), abs=0.15)
    assert [milliseconds for milliseconds, _ in played.frames] == [50]
    assert len(played.maps[0].doors) == 2 < len(played.maps[0].walls)
    assert gather([folder], ReadOptions()).scores == [studies.SCORE]

    assert written(folder) == [f"{done.code}.json"]
    text = record.path_of(folder, done.code).read_text()
    assert not any(private in text for private in ("/", f'"{getpass.getuser()}'))

    following = StudyRunner(built_in(), folder)
    assert not bpy.data.objects
    studies.reach_the_level(following)
    assert "Portal" not in bpy.data.objects
    assert following.record.code != done.code


def test_a_task_is_not_done_by_something_like_it(folder):
    run = StudyRunner(built_in(), folder)
    studies.reach_the_level(run)

    def waits(index, **how):
        run.tick(**how)
        return run.index == index

    objects = bpy.data.objects
    api.make_traveller(objects["Trophy"], "PLAYER")
    api.make_traveller(objects["Player"], "PROP")
    run.notice("new-file")
    with pytest.raises(ValueError, match="ends by itself"):
        run.carry_on()
    assert waits(4)
    mine = bpy.context.scene
    api.load_sample("study-room")
    assert waits(4)
    assert run.lacks_level
    run.open_level()
    assert bpy.context.scene == mine
    api.make_traveller(objects["Player"], "PLAYER")
    assert waits(5)
    api.add_renderer(at())
    assert waits(5)
    api.make_renderer(objects["Player Eye"])
    assert waits(6)

    blue, orange = api.add_portal(at(-3, 5)), api.add_portal(at(3, 5))
    api.link(blue, orange, both_ways=False)
    assert waits(6)
    orange.location.x = 2.4
    api.link(blue, orange)
    assert waits(6)
    orange.location.x = 2.6
    assert waits(6, is_dragging=True)
    assert waits(7)


def test_skipping_does_the_edit_so_that_the_next_task_can_be_done(folder):
    run = StudyRunner(built_in(), folder)
    run.agree()
    run.choose_group(0)
    for _ in range(7):
        run.skip()
    studies.walk(run, (1.5, 0))
    assert [task.outcome for task in saved(run).tasks] == ["skipped"] * 7 + ["done", None]
    assert bpy.data.objects["Player Eye"].gothrough.renderer.enabled


@pytest.mark.parametrize("scene", ["kept", pytest.param("lost", marks=pytest.mark.slow), "damaged"])
def test_a_run_resumes_from_its_file_with_its_scene(folder, scene):
    run = StudyRunner(built_in(), folder)
    studies.reach_the_level(run)
    bpy.data.objects["Trophy"].location.y = 6
    studies.build(run)
    run.ask_for_help()
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.step(0.5)
        run.save()
    before, kept = saved(run), workspace.kept_path(run.record.code)
    if scene == "lost":
        kept.unlink()
    elif scene == "damaged":
        kept.write_bytes(b"Not a scene")

    again = StudyRunner(built_in(), folder, saved(run))
    assert again.record.tasks == before.tasks
    assert (again.task.title, saved(again).resumes) == ("Test the scene", 1)
    assert not bpy.data.filepath
    assert len(bpy.data.scenes) == 1
    assert bpy.data.objects["Player"].location.y == pytest.approx(2.2)
    assert bpy.data.objects["Trophy"].location.y == pytest.approx(6 if scene == "kept" else 1.2)
    studies.walk(again, (1.5, 0))
    again.carry_on()
    for value in studies.ANSWERS[:4]:
        again.answer(value)

    last = StudyRunner(built_in(), folder, saved(again))
    studies.answer(last, studies.ANSWERS[4:])
    assert gather([folder], ReadOptions()).scores == [studies.SCORE]
    with pytest.raises(ValueError, match="began with other tasks"):
        StudyRunner(own_study(folder, head='level = "study-room"'), folder, before)


def test_withdrawing_deletes_the_file_its_copies_and_the_scene(folder):
    other = StudyRunner(built_in(), folder)
    other.agree()
    run = StudyRunner(built_in(), folder)
    studies.reach_the_level(run)
    studies.build(run)
    code = run.record.code
    (folder / "laptop").mkdir()
    shutil.copy(record.path_of(folder, code), folder / "laptop" / "renamed.json")
    assert len(written(folder)) == 4
    run.withdraw()
    run.tick()
    assert written(folder) == [f"{other.record.code}.json"]
    assert not bpy.data.objects
    assert withdraw(folder, record.checked_code(f" {other.record.code[2:].lower()} ")) == 1
    assert not written(folder)
    with pytest.raises(ValueError, match="not a participant's code"):
        record.checked_code("../study")


def test_a_save_that_fails_keeps_the_old_file_and_is_tried_again(folder):
    run = StudyRunner(built_in(), folder)
    run.agree()
    path = record.path_of(folder, run.record.code)
    before = path.read_bytes()
    with file_limit(100):
        run.choose_group(2)
    assert path.name in run.fault
    assert path.read_bytes() == before
    run.carry_on()
    assert run.fault is None
    assert json.loads(path.read_text())["group"] == "Moderate"


def test_a_study_on_a_level_of_ones_own(folder, level):
    before = level.read_bytes()
    study = own_study(
        folder,
        'done = "portal-crossed"\nobject = "Far"',
        'done = "place-reached"\nplaces = ["Goal"]\nwithin = 0.5',
        'done = "pair-linked"',
    )
    run = StudyRunner(study, folder)
    assert not bpy.data.filepath
    run.agree()
    studies.walk(run, (1.2, 0))
    assert run.index == 0
    run.skip()
    studies.walk(run, (1.6, 0))
    assert run.index == 1
    studies.walk(run, (2.2, 0))
    run.tick()
    assert run.index == 2
    assert len(saved(run).tasks[1].route) == 4
    api.add_portal_pair(at(0, -3))
    run.tick()
    assert run.page == "STATEMENT"
    assert level.read_bytes() == before


def test_a_route_and_its_map_belong_to_a_sector(folder):
    run = StudyRunner(own_study(folder, "", head='level = "overlapping-sectors"'), folder)
    run.agree()
    studies.walk(run, (4, 0))
    attempt = run.record.tasks[0]
    sectors = {leg.sector for leg in attempt.route}
    assert len(sectors) > 1
    assert {one.sector for one in attempt.maps} == sectors


@pytest.mark.once
@pytest.mark.parametrize(
    ("head", "task", "message"),
    [
        ('level = "nowhere"', "", "not a .blend file or a sample"),
        ('level = "gone.blend"', "", "does not exist"),
        ('level = "level.blend"\nscene = "Other"', "", 'which scene .* "Scene"'),
        ('level = "level.blend"', 'done = "place-reached"\nplaces = ["Gaol"]', 'object "Gaol"'),
        ('level = "level.blend"', 'done = "renderer-set"\nobject = "Goal"', "not a camera"),
        ('level = "level.blend"', 'done = "traveller-set"\nkind = "CAT"', "kind must be one of"),
        ('level = "level.blend"', 'done = "traveller-set"\nobject = "Player"', "already done"),
    ],
)
def test_a_study_that_does_not_fit_its_level_is_refused(folder, level, head, task, message):
    with pytest.raises(ValueError, match=message):
        StudyRunner(own_study(folder, task, head=head), folder)
    assert not list(folder.iterdir())


def test_people_who_only_design_see_nothing_of_it():
    assert not bpy.types.GOTHROUGH_PT_study.poll(bpy.context)
    assert not bpy.types.GOTHROUGH_PT_study_run.poll(bpy.context)
    assert not bpy.ops.gothrough.study_start.poll()
    hooked = (*bpy.app.handlers.undo_pre, *bpy.app.handlers.load_post)
    assert not any(".study." in call.__module__ for call in hooked)

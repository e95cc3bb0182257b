"""A synthetic study of two conditions, taken in the published page."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import experiments
import pages
import pilots
import pytest
from gothrough import api
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.study import experiment, result
from gothrough.gothrough_addon.study.runner.experiment_run import ExperimentRunner

pytestmark = [pytest.mark.browser, pytest.mark.slow]
SIZE = {"viewport": {"width": 640, "height": 560}}
TASK = 'title = "Reach the end"'
NOTICING = '[[step]]\nkind = "questionnaire"\nquestionnaire = "noticing.toml"\n'
SUS = '[[step]]\nkind = "questionnaire"\nwhen = "after"\nquestionnaire = "sus"\n'
REMARK = "=1+1 <b>é</b>"


@pytest.fixture
def published(tmp_path):
    experiments.save_halls(tmp_path)

    def publish(*changes):
        study = experiments.write(tmp_path, *changes)
        assert cli.run(["publish", str(study), "-o", str(tmp_path / "study.html")]) == 0
        return tmp_path / "study.html"

    return publish


def click(page, *labels):
    for label in labels:
        page.tab.get_by_role("button", name=label, exact=True).click()


def reload(page):
    page.tab.reload()
    page.run("await gothrough.ready")


def play(page, seconds, key="w"):
    click(page, "Start")
    keys = pilots.Keys(page)
    keys.wait(0)
    keys.hold(key, seconds)


def saved(page, folder):
    with page.tab.expect_download() as waited:
        click(page, "Save result")
    waited.value.save_as(path := folder / waited.value.suggested_filename)
    return result.parse(path, path.read_bytes())


def take_in_blender(folder, participant, point):
    run = ExperimentRunner(experiment.read(folder.parent / "study.toml"), folder, participant)
    run.agree()
    run.carry_on()
    for likert in (point, point + 1 + point % 2):
        with api.simulate() as sim:
            sim.control(forward=1)
            while run.page == "TASK":
                run.frame(sim, 0.1, sim.step(0.1))
        run.tick()
        for answer in (likert, 3, "Neither", 4, None):
            run.answer(answer)
    for _ in range(10):
        run.answer(3)
    return run.record


def test_it_is_interrupted_and_resumed_and_reported_with_blenders(
    browser, published, tmp_path, capsys
):
    (folder := tmp_path / "results").mkdir()
    page = pages.Page(browser, published(), pilots.CLOCK, query="?id=P02", **SIZE)
    assert "Your route through the level" in page.tab.inner_text(".card")
    page.screenshot("study-consent")
    assert page.run("return localStorage.length") == 0
    click(page, "I agree", "Continue")
    play(page, 0.6)
    reload(page)
    page.run("pump(0)")
    page.screenshot("study-task")
    play(page, 3)
    page.screenshot("study-item")
    click(page, "1: Not at all", "Back", "5: Entirely", "2: Slightly")
    reload(page)
    click(page, "Neither")
    page.tab.fill(".field", "-1")
    click(page, "Next")
    assert page.tab.inner_text(".fault") == "The answer must be a number from 0, in digits."
    page.tab.fill(".field", "7,5")
    page.tab.keyboard.press("Enter")
    page.tab.fill(".field", REMARK)
    reload(page)
    assert page.tab.input_value(".field") == REMARK
    click(page, "Next", "Skip", "3: Somewhat", "3: Somewhat", "The first")
    page.tab.fill(".field", "1")
    click(page, "Next", "Next")
    for item in range(10):
        page.tab.locator(".answers button").nth(0 if item % 2 else 4).click()
    found = saved(page, folder)
    page.screenshot("study-thanks")
    assert page.faults == []
    page.close()

    assert (found.participant, found.order, found.resumes) == ("P02", ("Far", "Near"), 3)
    assert (found.finished, found.synthetic, found.platform) == (True, True, "web")
    far, near = found.met
    given = {"built": 5, "odd": 2, "larger": "Neither", "metres": 7.5, "remarks": REMARK}
    assert far.answers == {"noticing": given}
    assert (found.scores(far), found.scores(found.after)) == (
        {"noticing": {"Plausibility": 4.5}},
        {"sus": {"SUS": 100}},
    )
    assert [task.outcome for task in (*far.tasks, *near.tasks)] == ["done", "skipped"]
    ours, theirs = far.tasks[0], take_in_blender(folder, "P04", 1).met[0].tasks[0]
    assert ours.seconds == pytest.approx(0.6 + theirs.seconds, abs=0.25)
    assert ours.route[-1].points[-1][1:] == pytest.approx(theirs.route[-1].points[-1][1:], abs=0.6)
    assert (len(ours.route), ours.maps) == (2, theirs.maps)

    take_in_blender(folder, "P01", 2)
    capsys.readouterr()
    assert cli.run(["sus", str(folder), "-o", str(tmp_path / "report.html"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["n"] == 3
    assert "Plausibility" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_order_is_blenders_and_withdrawing_leaves_nothing(browser, published, tmp_path):
    page = pages.Page(browser, published(), pilots.CLOCK, **SIZE)
    study = experiment.read(tmp_path / "study.toml")
    for name in ("0", "P07", "8", "5f3a9c", "Zoë", "a b"):
        page.tab.goto(f"{page.address}?PROLIFIC_PID={name}")
        click(page, "I agree")
        (kept,) = page.run("return Object.values(localStorage).map(JSON.parse)")
        assert (kept["participant"], tuple(kept["order"])) == (name, study.order_of(name))
        click(page, "Withdraw", "Delete my data")
    assert page.run("return localStorage.length") == 0
    page.close()


def test_a_tab_that_was_left_behind_undoes_nothing(browser, published):
    page = pages.Page(browser, published(), pilots.CLOCK, **SIZE)
    click(page, "I agree")
    left, page.tab = page.tab, page.context.new_page()
    page.tab.goto(page.address)
    click(page, "Continue", "Skip", "4: Mostly")
    left.goto("about:blank")
    reload(page)
    assert page.tab.locator("h1").inner_text() == "The rooms (2 of 5)"
    page.close()


def test_a_failed_post_loses_nothing_and_only_what_is_listed_is_sent(browser, published):
    statuses, bodies = [500, 200], []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(statuses.pop(0))
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        path = published(
            (
                "synthetic = true",
                f'synthetic = true\npost = "http://127.0.0.1:{server.server_port}"',
            ),
            ('"answers", "tasks", "routes", "frames"', '"tasks"'),
            (TASK, f'{TASK}\nconditions = ["Near"]\ndone = "zone-entered"\nobject = "Aside"'),
            (NOTICING, '[[step]]\nkind = "task"\ntitle = "Wait"\nlimit = 0.5\n'),
            (SUS, ""),
        )
        page = pages.Page(browser, path, pilots.CLOCK, query="?id=1", **SIZE)
        click(page, "I agree", "Continue")
        for key in "dss":
            play(page, 2, key)
        page.tab.get_by_text("could not be sent").wait_for()
        reload(page)
        page.tab.get_by_text("has been sent").wait_for()
        page.close()
        server.shutdown()
    tasks = [task for part in bodies[1]["met"] for task in part["tasks"]]
    assert bodies[0]["met"] == bodies[1]["met"]
    assert [task["outcome"] for task in tasks] == ["done", "timed-out", "timed-out"]
    assert not any(task[key] for task in tasks for key in ("route", "frames", "maps", "crossings"))


def test_tasks_and_ratings_are_done_in_a_headset_and_typing_leaves_it(browser, published, tmp_path):
    path = published(('design = "within"', 'design = "between"'), (SUS, ""))
    page = pages.Page(browser, path, pilots.emulated_headset(), query="?id=2", **SIZE)
    click(page, "I agree", "Continue")
    pilot = pilots.Headset(page).start()
    pilot.walk(3)
    for pushes in (2, 4, 3):
        pilot.use()
        for _ in range(pushes):
            pilot.stick("right", 0, 1, 0.01)
        page.screenshot("study-headset")
        pilot.use()
    page.until("!device.activeSession")
    page.tab.fill(".field", "4")
    click(page, "Next", "Next")
    found = saved(page, tmp_path)
    assert page.faults == []
    page.close()
    assert (found.platform, found.met[0].tasks[0].outcome) == ("vr", "done")
    assert list(found.met[0].answers["noticing"].values()) == [2, 4, "Neither", 4, None]

"""Testing the computer: it passes here, finds real faults, and leaves no trace and no path."""

import json
from pathlib import Path

import bpy
import pytest
import scenes
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.doctor import examination, report
from gothrough.gothrough_addon.render.fast import pastes, submitter
from gothrough.gothrough_addon.render.gpu import shaders


def doctor(capfd, *arguments):
    capfd.readouterr()
    status = cli.run(["doctor", *arguments])
    return status, capfd.readouterr().out


def test_this_computer_is_right_and_the_file_is_as_it_was(capfd):
    scenes.hall(scenes.AWAY)
    before = scenes.everything()
    status, printed = doctor(capfd, "--json", "--engine=fast", "--engine=solid", "--engine=cycles")
    found = json.loads(printed)
    assert (status, found["wrong"]) == (0, 0), found
    assert {test["engine"] for test in found["tests"]} == {"viewport", "fast", "solid", "cycles"}
    assert found["computer"]["blender"].startswith(bpy.app.version_string)
    assert scenes.differences(before, scenes.everything()) == []


@pytest.mark.slow
@pytest.mark.once
def test_eevee_is_right(capfd):
    status, printed = doctor(capfd, "--engine", "eevee")
    assert (status, printed.splitlines()[-1]) == (0, "All 2 tests are right")


def first_twin():
    return examination.trials(["fast"])[1].run()


def test_a_portal_that_is_not_pasted_is_found(monkeypatch):
    monkeypatch.setattr(pastes.Pastes, "paste", lambda *_: None)
    verdict = first_twin()
    assert not verdict.is_right
    assert "of pixels differ" in verdict.detail


def test_blank_pictures_do_not_pass_for_twins(monkeypatch):
    monkeypatch.setattr(submitter.Submitter, "submit", lambda *_: None)
    assert "nothing is drawn" in first_twin().detail


def test_a_shader_that_does_not_compile_is_reported_with_no_path(capfd, monkeypatch):
    source = shaders._source
    monkeypatch.setattr(shaders, "_source", lambda *names: f"{source(*names)}\nnonsense")
    shaders.release()
    blocks = scenes.census()
    status, printed = doctor(capfd, "--engine", "fast")
    assert status == 1
    assert "WRONG  viewport" in printed
    assert "shaders.py" in printed
    assert str(Path(shaders.__file__).parent) not in printed
    assert scenes.census() == blocks


@pytest.mark.parametrize(
    "path",
    [
        "/home/some one/.config/blender/a.py",
        "C:\\Users\\Some One\\AppData\\a.py",
        "C:\\\\Users\\\\Some One\\\\a.py",
        "\\\\server\\Some One\\a.py",
        "/Users/some one/Library/Application Support/a.py",
    ],
)
def test_a_path_is_cut_down_to_its_file(path):
    assert report.without_paths(f'File "{path}", line 3: 1/2') == 'File "…/a.py", line 3: 1/2'


def test_the_button_tests_and_its_report_can_be_copied():
    assert bpy.ops.gothrough.test_computer(engines={"solid"}) == {"FINISHED"}
    assert [each.is_right for each in examination.latest.verdicts] == [True] * 4
    assert bpy.ops.gothrough.copy_computer_report.poll()

"""The designer, with no window."""

import bpy
import experiments
import pytest
from gothrough.gothrough_addon.errors import UserError
from gothrough.gothrough_addon.study import experiment, protocol
from gothrough.gothrough_addon.study.designer import editing
from gothrough.gothrough_addon.study.designer.fields import chosen, design
from gothrough.gothrough_addon.study.designer.session import designer


@pytest.fixture(autouse=True)
def closed_afterwards():
    yield
    designer.close()


def mistake():
    with pytest.raises(UserError) as caught:
        designer.checked()
    return str(caught.value)


def test_a_study_is_made_with_each_mistake_named_on_the_way(tmp_path):
    experiments.save_halls(tmp_path)
    (tmp_path / "halls-study.toml").write_text("# Somebody's own")
    designer.new()
    assert mistake() == "step 1: text is empty"
    design().steps[0].text = 'Synthetic "é" \\ ☺\n\nSecond'
    editing.add_condition()
    editing.add_step("questionnaire")
    chosen(design(), "steps").when = "after"
    editing.add_step("task")
    task = chosen(design(), "steps")
    task.done, task.object, task.limit = "zone-entered", "Aside", 0.1
    assert 'a zone called "Aside" in the scene of condition "Far Hall"' in mistake()
    editing.toggle(task.conditions, "Near Hall")
    with pytest.raises(UserError, match="change its When"):
        editing.move("steps", 1)
    editing.add_questionnaire(tmp_path)
    assert mistake() == 'step 3: "Questionnaire 1": item 1: text is empty'
    own = design().questionnaires[0]
    own.scoring = "umux-lite"
    editing.add_item()
    editing.add_item()
    for item in own.questions:
        item.text, item.labels = "Synthetic", "No\\; never; Yes"
    editing.add_scale()
    own.scales[0].multiply = 9.54
    editing.remove("questions")

    bpy.ops.wm.read_homefile(use_empty=True)
    assert designer.is_changed
    designer.save()
    assert not designer.is_changed
    study = experiment.read(tmp_path / "halls-study-2.toml")
    assert study == designer.checked()
    assert study.steps[0].text == 'Synthetic "é" \\ ☺\n\nSecond'
    assert [one.scene for one in study.conditions] == ["Near Hall", "Far Hall"]
    assert [stop.step for stop in study.plan(study.order_of("2"))] == [0, 2, 1, 2, 3]
    assert (study.steps[1].limit, study.steps[3].questionnaire) == (0.1, "sus")
    asked = study.questionnaires[0]
    assert asked.items[0].labels == ("No; never", "Yes")
    assert asked.scores({"capabilities": 7, "ease": 1, "q1": 1}) == {
        "UMUX-Lite": 50,
        "Scale 1": pytest.approx(3 * 9.54),
    }


def test_a_written_study_keeps_its_meaning_and_is_not_saved_over_unseen(tmp_path):
    path, asked = experiments.write(tmp_path), tmp_path / "noticing.toml"
    before, written = experiment.read(path), asked.read_bytes()
    designer.open(path)
    assert (designer.checked(), designer.is_changed) == (before, False)
    design().post = "https://example.org/results"
    designer.save()
    assert asked.read_bytes() == written
    assert experiment.read(path).post == "https://example.org/results"
    design().questionnaires[0].credit = "Synthetic"
    designer.save()
    assert experiment.read(path).questionnaires[0].items == before.questionnaires[0].items

    path.write_text("# Changed by hand")
    design().title = "Other"
    with pytest.raises(UserError, match="changed outside"):
        designer.save()
    assert path.read_text() == "# Changed by hand"
    designer.close()
    with pytest.raises(UserError, match="guided tasks"):
        designer.open(protocol.BUILT_IN)
    assert designer.path is None

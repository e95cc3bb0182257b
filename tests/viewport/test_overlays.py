"""The marks, the ghost, the list's search, visiting portals, the map and the report's buttons."""

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.checks import survey
from gothrough.gothrough_addon.checks.map import saving
from gothrough.gothrough_addon.checks.report import report
from gothrough.gothrough_addon.core.geometry import maps
from gothrough.gothrough_addon.sync.cache import current_level
from gothrough.gothrough_addon.sync.numbering import numbering
from gothrough.gothrough_addon.viewport import portal_list, visiting
from gothrough.gothrough_addon.viewport.overlays import ghost, labels, portal_marks
from mathutils import Vector
from scenes import AWAY, at


def link_of(portal):
    return numbering(current_level()).leads[portal.session_uid]


def assorted():
    names = ("Cellar", "Attic", "Chute", "Yard", "Loop", "Glass", "Spare")
    made = [api.add_portal(at(3 * n), name=name) for n, name in enumerate(names)]
    api.link(*made[:2])
    api.link(*made[2:4], both_ways=False)
    api.link(made[4], made[4])
    api.make_mirror(made[5])
    return made


def test_words_and_numbers_tell_all_that_colours_do():
    made = assorted()
    level, keys = current_level(), [portal.session_uid for portal in made]
    assert [labels.caption(level, key, in_full=key == keys[0]) for key in keys] == [
        "Cellar ↔ Attic",
        "Attic",
        "Chute → Yard",
        "Yard (exit only)",
        "Loop (to itself)",
        "Glass (mirror)",
        "Spare (leads nowhere)",
    ]
    assert [numbering(level).numbers.get(key) for key in keys] == [1, 1, 2, 2, 3, None, None]
    api.link(made[3], made[0], both_ways=False)
    assert len({numbering(current_level()).numbers[key] for key in keys[:4]}) == 1


def test_the_list_searches_names_destinations_and_sectors():
    made = assorted()
    scenes.sector("Tower").objects.link(made[6])

    def found(words):
        level = current_level()
        return [level.roles.portals[key].name for key in portal_list.search(level, words)]

    assert found("") == ["Attic", "Cellar", "Chute", "Yard", "Loop", "Glass", "Spare"]
    assert found("ATT") == ["Attic", "Cellar"]
    assert found("yard chu") == ["Chute"]
    assert found("tower") == ["Spare"]
    assert found("[*") == []


@pytest.mark.parametrize("both_ways", [False, True])
def test_marks_point_out_of_the_front_and_at_the_destination(both_ways):
    near, _ = scenes.hall(AWAY)
    link = link_of(near)
    assert (portal_marks.shapes(link.entry).front[:, 1, 1] < -0.5).all()
    arc, barbs = np.split(portal_marks.arrow(link.entry, link.exit, both_ways), [24])
    assert arc[0, 0] == pytest.approx((0, 0, 3), abs=0.1)
    assert arc[-1, 1] == pytest.approx((40, 25, 6), abs=0.1)
    ways = np.sign((barbs[:, 1] - barbs[:, 0]) @ (40, 25, 0))
    assert ways.tolist() == [1] * 4 + [-1] * 4 * both_ways


@pytest.mark.parametrize("scale", [1, 2])
def test_the_ghost_stands_where_the_uncut_hall_has_its_far_half(scale):
    def lines(link, reach):
        static = current_level().geometry.static
        found = ghost.surroundings(static, link.exit, reach)
        return maps.apply(link.exit_to_entry @ link.exit.frame, found)

    near, _ = scenes.hall(AWAY)
    bpy.context.view_layer.update()
    for obj in bpy.data.objects:
        obj.scale *= scale if obj.location.x > 30 else 1
    found = lines(link_of(near), 4 * scale)

    def has(a, b):
        pairs = np.array((a, b)), np.array((b, a))
        return any(np.abs(found - pair).max(axis=(1, 2)).min() < 0.01 for pair in pairs)

    assert has((1, 2, 0), (1, 2, 1.2)), "an edge of the box"
    assert not has((1, 2, 0), (1.7, 2, 1.2))
    assert not has((1.7, 2, 0), (1, 2, 1.2))
    assert has((2, 0, 0), (2, 4, 0)), "the foot of the wall, as far as the reach"
    assert (found[:, :, 1].min(), found[:, :, 1].max()) == pytest.approx((0, 4), abs=0.01)
    assert (np.abs(found[:, :, 1:]).max(axis=(1, 2)) < 0.01).any(), "the floor at the threshold"


def test_the_view_goes_to_a_portal_and_through_it_into_its_sector():
    view = next(a for a in bpy.data.screens["Layout"].areas if a.type == "VIEW_3D").spaces[0]
    view = view.region_3d

    def eye():
        ahead = view.view_rotation @ Vector((0, 0, -1))
        return [*(view.view_location - ahead * view.view_distance), *ahead]

    first = scenes.sector("First")
    a = api.add_portal(at())
    scenes.box((-3, -2.2, 0), (3, -2, 3))
    second = scenes.sector("Second")
    b = api.add_portal(at(5, turn=90), name="B")
    api.link(a, b, both_ways=False)
    visiting.look_at(view, a)
    assert eye() == pytest.approx([0, -1.8, 1, 0, 1, 0], abs=0.03), "short of the wall"
    assert bpy.context.scene.gothrough.view_sector == first
    assert visiting.go_through(view, a) == b
    assert eye() == pytest.approx([5.2, 0, 1.6, 1, 0, 0], abs=0.01)
    assert bpy.context.scene.gothrough.view_sector == second
    with pytest.raises(ValueError, match='"B" leads nowhere'):
        visiting.go_through(view, b)


def test_the_map_shows_walls_floors_and_links(tmp_path):
    def count(pixels, colour):
        return (np.abs(pixels[:, :, :3].astype(int) - colour).max(axis=2) < 25).sum()

    link, wall = (42, 136, 209), (38, 41, 48)
    near, far = scenes.hall(at(8, turn=30))
    before = scenes.census()
    api.save_map(tmp_path / "a map é.png", (600, 400))
    assert scenes.census()["objects"] == before["objects"]
    image = bpy.data.images.load(str(tmp_path / "a map é.png"))
    saved = np.round(np.array(image.pixels).reshape(400, 600, 4)[::-1] * 255)
    assert (saved == saving.draw_map((600, 400))).all()
    assert count(saved, link) > 300
    assert count(saved[40:-40], wall) > 300
    # The near half is to the south-west.
    assert tuple(saved[280, 200, :3]) == pytest.approx((233, 231, 224), abs=2)
    assert tuple(saved[100, 200, :3]) == pytest.approx((252, 252, 250), abs=2)
    for portal in (near, far):
        api.unlink(portal)
    assert count(saving.draw_map((600, 400)), link) == 0


def test_a_map_that_cannot_be_made_is_refused(tmp_path):
    with pytest.raises(ValueError, match="nothing to put on a map"):
        api.save_map(tmp_path / "map.png")
    api.add_portal(at())
    (tmp_path / "folder.png").mkdir()
    for path, size, words in (
        (tmp_path / "level.blend", (64, 64), r"must be a \.png"),
        (tmp_path / "no" / "map.png", (64, 64), "does not exist"),
        (tmp_path / "folder.png", (1, 1), "is a folder"),
        (tmp_path / "map.png", (64, 99999), "limit"),
        (None, (64, 64), "path must be"),
    ):
        with pytest.raises(ValueError, match=words):
            api.save_map(path, size)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.png"]


def test_the_report_selects_and_fixes_only_what_still_holds(monkeypatch):
    scenes.floor()
    a, b = api.add_portal(at(), name="A"), api.add_portal(at(5, 0, 0.2), name="B")
    api.link(a, b)
    assert report.findings is None
    bpy.ops.gothrough.check()
    with monkeypatch.context() as patch:
        patch.delattr(survey, "findings")
        bpy.ops.gothrough.select_problem(row=0)
        assert set(bpy.context.selected_objects) == {a, b}
        assert not report.is_stale
        b.location.z = 0.3
        assert report.is_stale

    with pytest.raises(RuntimeError, match="nothing was fixed"):
        bpy.ops.gothrough.fix_problem(row=0)
    assert b.location.z == pytest.approx(0.3)
    bpy.ops.gothrough.fix_problem(row=0)
    assert (b.location.z, report.findings) == (pytest.approx(0, abs=1e-6), [])
    with pytest.raises(RuntimeError, match="no longer listed"):
        bpy.ops.gothrough.fix_problem(row=0)
    scenes.new_scene()
    assert report.findings is None


def test_a_label_keeps_off_its_door_and_off_others():
    area, size, door = (0, 0, 400, 300), (80, 20), (100, 50, 160, 200)
    assert labels.beside(door, size, area, [], [door]) == (90, 205, 170, 225)
    tall = (100, 50, 160, 295)
    assert labels.beside(tall, size, area, [], [tall]) == (90, 25, 170, 45)
    assert labels.beside(door, size, area, [], [door, (0, 202, 400, 260)]) == (90, 25, 170, 45)
    whole_height = (100, 0, 160, 300)
    assert labels.beside(whole_height, size, area, [], [whole_height]) == (165, 280, 245, 300)
    assert labels.beside(door, size, area, [(90, 205, 170, 225)], [door]) is None

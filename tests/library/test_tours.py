"""Each sample world's tour plays to its end, smoothly."""

from pathlib import Path

import numpy as np
import pytest
from gothrough import api
from gothrough.gothrough_addon.library.samples import tour_of
from gothrough.gothrough_addon.play.tour import Guide

ROOT = Path(__file__).parents[2]
NAMES = [sample.name for sample in api.samples()]
#: Its tour goes through a warp, which is not a crossing.
NO_PORTAL = {"warp-room"}
#: Their tours solve them, which takes longer.
PUZZLES = {"plate-and-crate", "shy-statue", "follow-the-bell"}


@pytest.mark.once
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_a_tour_is_short_and_smooth_and_takes_a_portal(name):
    tour = tour_of(api.load_sample(name))
    with api.simulate() as sim:
        turns, turn = {}, sim.turn

        def watched(yaw, pitch=0.0):
            turns[round(sim.time * 60)] = yaw, pitch
            turn(yaw, pitch)

        sim.turn = watched
        guide = Guide(sim)
        tour(guide)
        assert 5 <= sim.time <= (20 if name in PUZZLES else 12)
        assert sim.finished == (name in PUZZLES)
        assert bool(guide.crossings) == (name not in NO_PORTAL)
        assert not sim.refusal
    speeds = np.degrees([turns.get(tick, (0, 0)) for tick in range(-1, 1202)]) * 60
    assert np.abs(speeds).max() < 240
    assert np.abs(np.diff(speeds, axis=0)).max() < 20


def test_a_tour_finds_its_portals_when_the_world_is_opened_twice_and_names_a_missing_one():
    for _ in range(2):
        scene = api.load_sample("infinite-corridor")
    with api.simulate() as sim:
        guide = Guide(sim)
        guide.pace = 4
        guide.through("Far End")
        assert [c.entry for c in guide.crossings] == [scene.objects["Far End.001"]]
        with pytest.raises(ValueError, match='needs "Trapdoor", which is not in the scene'):
            guide.through("Trapdoor")
        with pytest.raises(ValueError, match=r'needs "Corridor\.001", which is not a working'):
            guide.through("Corridor")


@pytest.mark.once
def test_each_world_has_a_thumbnail_and_a_place_in_the_gallery():
    gallery = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    for sample in api.samples():
        assert (ROOT / "thumbnails" / f"{sample.name}.png").exists()
        assert (ROOT / "docs" / "images" / f"{sample.name}.png").exists()
        assert f"images/{sample.name}.png" in gallery
        assert sample.description in gallery

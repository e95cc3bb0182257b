"""The level as a .glb, and back."""

import json
import subprocess
import zipfile
from contextlib import nullcontext
from pathlib import Path

import bpy
import numpy as np
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.output.gltf.glb import EXTENSION, Glb
from gothrough.gothrough_addon.output.web import page, publishing
from gothrough.gothrough_addon.sync.cache import current_level
from node_trees import image_of, shade
from pictures import SIZE, differing, shot
from scenes import AWAY, RED, at

PLAYER = Path(__file__).parents[2] / "player"
VALIDATE = """
const validator = require("gltf-validator"), bytes = require("fs").readFileSync(process.argv[1]);
validator.validateBytes(new Uint8Array(bytes)).then((got) => console.log(JSON.stringify(got)));
"""


def imported(path):
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(path))
    bpy.context.view_layer.update()
    return bpy.data.objects


def links():
    portals = (obj for obj in bpy.context.scene.objects if obj.gothrough.portal.enabled)
    return {obj.name: getattr(api.destination(obj), "name", None) for obj in portals}


def walk(seconds):
    with api.simulate() as sim:
        sim.control(forward=1)
        crossings = sim.step(seconds)
        return [each.entry.name for each in crossings], np.array(sim.player.matrix_world)


def test_importing_restores_portals_travellers_and_rules(tmp_path):
    near, _ = scenes.hall(AWAY)
    api.add_player(at(0, -1)).gothrough.traveller.speed = 2.0
    secret = scenes.box((-1, 3, 0), (1, 3.2, 2), RED, AWAY, name="Secret")
    secret.hide_viewport = True
    api.add_rule(near, "CROSS", "SHOW", secret, delay=0.1)
    render = bpy.context.scene.render
    render.resolution_x, render.resolution_y = SIZE
    before = scenes.everything()
    assert api.export(tmp_path / "a.glb") == []
    assert scenes.differences(before, scenes.everything()) == scenes.differences(before, before)
    expected = links(), shot(), walk(3.0)

    objects = imported(tmp_path / "a.glb")
    scenes.sky(scenes.MAGENTA)
    assert links() == expected[0]
    assert objects["Secret"].hide_viewport
    assert differing(shot(), expected[1]) < 0.005
    crossed, pose = walk(3.0)
    assert crossed == expected[2][0] == ["Near"]
    assert pose == pytest.approx(expected[2][1], abs=0.01)
    assert not any("gothrough_settings" in obj for obj in objects)


def test_the_extension_has_what_another_engine_needs_for_the_map(tmp_path):
    """As docs/publishing.md works it out."""
    entry = api.add_portal(at(1, 2, turn=30), 1, 2, name="Small")
    api.link(entry, api.add_portal(AWAY @ at(tilt=20), 2, 4, name="Large"), both_ways=False)
    api.export(tmp_path / "a.glb")
    document = Glb.read((tmp_path / "a.glb").read_bytes()).document
    objects = document["extensions"][EXTENSION]["objects"]
    small = next(each for each in objects if each["name"] == "Small")
    large = objects[small["portal"]["destination"]]
    assert (large["portal"]["destination"], document["nodes"][large["node"]]["name"]) == (
        None,
        "Large",
    )
    start, end = (np.reshape(each["portal"]["frame"], (4, 4)).T for each in (small, large))
    k = large["portal"]["height"] / small["portal"]["height"]
    found = end @ np.diag((-k, -k, k, 1)) @ np.linalg.inv(start)
    (passage,) = current_level().portals.passages
    assert found == pytest.approx(passage.entry_to_exit, abs=1e-4)


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize(
    "name", ["overlapping-sectors", "warp-tunnels", "plate-and-crate", "escher-stairs"]
)
def test_a_sample_passes_khronoss_validator_and_comes_back(name, tmp_path):
    api.load_sample(name)
    api.export(path := tmp_path / "a.glb")
    done = subprocess.run(
        ["node", "-e", VALIDATE, path], cwd=PLAYER, capture_output=True, check=True
    )
    assert json.loads(done.stdout)["issues"]["numErrors"] == 0
    expected = links(), api.render(size=(64, 36)).views, walk(1.5)[1]
    imported(path)
    assert (links(), api.render(size=(64, 36)).views) == expected[:2]
    assert walk(1.5)[1] == pytest.approx(expected[2], abs=0.01)


@pytest.mark.parametrize("text", ["{", "[]", '{"key": 0, "count": 1, "sector": 5}'])
def test_settings_that_make_no_sense_are_passed_over(text, quiet_handlers):
    scenes.add("Foreign", None)["gothrough_settings"] = text
    assert links() == {}
    bpy.context.view_layer.update()
    assert links() == {}


def test_a_page_holds_no_path_and_its_names_stay_text(tmp_path):
    image = image_of(np.full((8, 8, 4), 0.5))
    image.unpack(method="REMOVE")
    image.pixels, image.file_format = [0.5] * 256, "JPEG"
    image.save(filepath=str(path := tmp_path / "secret folder.jpg"))
    data = path.read_bytes()
    path.write_bytes(data[:2] + b"\xff\xfe\x00\x0fsecret folder" + data[2:])
    shade(
        scenes.box((0, 0, 0), (1, 1, 1)),
        lambda t: t.TexImage(image=bpy.data.images.load(str(path))),
    )
    bpy.context.scene.name = "</title><script>$level"
    seen = []
    with pytest.MonkeyPatch.context() as patch:
        write = page.write
        patch.setattr(page, "write", lambda *given: seen.append(given[1][0]) or write(*given))
        assert api.publish(tmp_path / "a.zip") == []
    assert b"JFIF" in seen[0]
    assert b"secret folder" not in seen[0]
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        text, licences = (archive.read(name).decode() for name in ("index.html", "LICENSES.txt"))
    assert "<title>&lt;/title&gt;&lt;script&gt;$level</title>" in text
    assert all(name in licences for name in ("three", "rapier", "three-mesh-bvh"))


def test_publishing_names_what_the_page_leaves_out(tmp_path):
    api.load_sample("looping-slope").gothrough.light.edge_lines = "ON"
    edges, followers = api.publish(tmp_path / "a.html")
    assert "edge lines" in edges
    assert followers.endswith('find no ways: "Robot"')


def test_an_empty_levels_page_is_under_3_mb(tmp_path):
    api.publish(tmp_path / "a.html")
    assert (tmp_path / "a.html").stat().st_size < 3_000_000


def test_what_a_page_leaves_out_is_named(tmp_path):
    cube = scenes.box((0, 0, 0), (1, 1, 1), name="Jelly")
    cube.shape_key_add().keyframe_insert("value")
    shade(cube, lambda t: t.Emission(t.AmbientOcclusion()), "Blinking")
    cube.active_material.node_tree.nodes["Emission"].inputs[1].keyframe_insert("default_value")
    warnings = api.publish(tmp_path / "a.html")
    names = '"Jelly"', '"Blinking"', '"Ambient Occlusion"'
    assert [name in text for name, text in zip(names, warnings, strict=True)] == [True] * 3


@pytest.mark.parametrize("fault", ["suffix", "no player", "too large", "playing"])
def test_a_refusal_keeps_the_old_page(fault, tmp_path, monkeypatch):
    scenes.floor()
    (path := tmp_path / ("a.txt" if fault == "suffix" else "a.html")).write_text("old")
    if fault == "no player":
        monkeypatch.setattr(page, "_PLAYER", tmp_path)
    monkeypatch.setattr(publishing, "MOST_FACES", 1 if fault == "too large" else 100)
    words = {
        "suffix": ".html or .zip",
        "no player": "Node.js",
        "too large": "6 faces",
        "playing": "played",
    }
    with (
        api.simulate() if fault == "playing" else nullcontext(),
        pytest.raises(ValueError, match=words[fault]),
    ):
        api.publish(path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]

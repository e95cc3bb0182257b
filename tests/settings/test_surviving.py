"""The add-on leaves nothing behind, in Blender or in a file."""

import gc
import subprocess
import sys

import bpy
import gothrough
import gpu
import pytest
import scenes
from gothrough import api
from gothrough.gothrough_addon.render import resources
from scenes import AWAY, at

GPU_KINDS = ("GPUOffScreen", "GPUTexture", "GPUBatch", "GPUShader", "GPUUniformBuf", "GPUVertBuf")


def gpu_objects():
    """Those that any Python object refers to."""
    gc.collect()
    kinds = tuple(getattr(gpu.types, kind) for kind in GPU_KINDS)
    return len({id(x) for x in gc.get_referents(*gc.get_objects()) if isinstance(x, kinds)})


def use():
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.laser = True
        assert sim.step(0.1)
        assert api.render(size=(16, 16)).views


@pytest.mark.slow
def test_a_hundred_cycles_of_enable_use_and_disable_leave_nothing():
    scenes.hall(AWAY)
    api.add_player(at(0, -0.1))
    use()
    gothrough.unregister()
    before = scenes.traces(), gpu_objects()
    assert not any("gothrough" in name.lower() for name in before[0]["registered"])
    for _ in range(100 if bpy.app.version[:2] == (4, 5) else 5):
        gothrough.register()
        use()
        gothrough.unregister()
    assert (scenes.traces(), gpu_objects()) == before
    assert before[1] == 0
    gothrough.register()
    use()
    assert scenes.traces() != before[0]
    assert gpu_objects() > 0 < resources.pool.frame_bytes


@pytest.mark.once
def test_enabling_reads_no_file_and_loads_nothing_heavy(tmp_path):
    script = """
import bpy, gpu, os, sys
opened = []
sys.addaudithook(lambda event, about: event == "open" and opened.append(str(about[0])))
import gothrough
gothrough.register()
ours = [name for name in opened if name.startswith(os.path.dirname(gothrough.__file__))]
print([name for name in ours if ".py" not in name] if ours else "nothing was watched")
print([name for name in sys.modules if name.startswith(("openpyxl", "gothrough.sample_scenes."))])
try:
    gpu.state.blend_get()
except SystemError:
    print("no GPU")
sys.stdout.flush()
os._exit(0)
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.splitlines()[-3:] == ["[]", "[]", "no GPU"]


class Cancelled(Exception):
    pass


def cancel(_):
    raise Cancelled


@pytest.mark.filterwarnings("ignore::DeprecationWarning:scenes")
@pytest.mark.parametrize("engine", ["fast", "solid", "cycles"])
def test_a_file_is_the_same_after_play_a_render_and_a_cancelled_render(tmp_path, engine):
    scenes.hall(AWAY, lit=True)
    scenes.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), at(0, -1, 2))
    api.make_mirror(api.add_portal(at(0, -5, turn=180)))
    api.add_warp(at(0, -4, 1), (1, 1, 1), (1, 2, 1))
    api.add_player(at(0, -0.3))
    scenes.crate(at(0.5, 0, 1))
    crate = scenes.crate(at(-1, -1, 1))
    crate.gothrough.traveller.kind = "ANIMATED"
    scenes.key(crate, "location", f1=(-1, -1, 1), f3=(-1, 1, 1))
    bpy.context.scene.cycles.samples, bpy.context.scene.cycles.use_denoising = 1, False
    before = scenes.everything()
    with api.simulate() as sim:
        sim.control(forward=1)
        sim.laser = True
        assert sim.step(0.3)
        assert sim.shoot()
        assert sim.spray()
        assert scenes.everything() != before
    assert scenes.differences(scenes.everything(), before) == []
    api.render(size=(16, 16), engine=engine)
    assert scenes.differences(scenes.everything(), before) == []
    with pytest.raises(Cancelled):
        api.render_animation(
            tmp_path / "a.exr", (2, 9), size=(16, 16), engine=engine, progress=cancel
        )
    assert scenes.differences(scenes.everything(), before) == []

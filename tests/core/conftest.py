import bpy
import gothrough
import pytest


@pytest.fixture(scope="module")
def factory_settings():
    gothrough.register()
    bpy.ops.wm.read_factory_settings(use_empty=True)


@pytest.fixture(autouse=True)
def empty_file(factory_settings):
    """A new scene and no other data. Loading a file takes longer than most of these tests."""
    data = bpy.data
    kinds = data.scenes, data.objects, data.collections, data.meshes, data.cameras, data.lights
    old = [item for kind in (*kinds, data.materials, data.worlds, data.actions) for item in kind]
    scene = bpy.context.window.scene = data.scenes.new("Next")
    data.batch_remove(old)
    scene.name = "Scene"
    yield
    gothrough.api.on_teleport.clear()

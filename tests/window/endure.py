"""Long runs in a real window: `python3 dev.py endure`. The tests do a few of the same edits."""

import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from driver import Window

_HELPERS = """
import random
rng = random.Random({seed})
found = list(bpy.context.view_layer.objects)
portals = [obj for obj in found if obj and addon.gothrough_addon.settings.properties.is_portal(obj)]
def select(*chosen):
    if bpy.context.mode == "OBJECT" and chosen:
        scenes.select(*chosen)
def some(objs, count=1):
    return rng.sample(objs, min(count, len(objs)))
def press(operator, how="EXEC_DEFAULT", **settings):
    "As a button would: nothing if it is disabled, and a report is no failure."
    try:
        if operator.poll():
            operator(how, True, **settings)
    except RuntimeError as error:
        if "Traceback" in str(error):
            raise
ops = bpy.ops.gothrough
bpy.context.scene.cursor.location = rng.uniform(-3, 3), rng.uniform(-3, 3), 0
"""
#: Each is keys to press, or Python to run, and has a weight.
ACTIONS = {
    "add": (5, "press(ops.add, kind=rng.choice(list(addon.gothrough_addon.library.assets.KINDS)))"),
    "add other": (3, "press(rng.choice([ops.add_mirror, ops.add_warp]))"),
    "add mesh": (2, "press(bpy.ops.mesh.primitive_cube_add, size=0.7)"),
    "select": (5, "select(*some(rng.choice([found, portals]), 2))"),
    "link": (4, "select(*some(portals, 2)); press(ops.link)"),
    "move": (3, "press(bpy.ops.transform.translate, value=(rng.random(), rng.random(), 0))"),
    "resize": (1, "press(bpy.ops.transform.resize, value=[rng.choice([0, -1, 0.5, 2])] * 3)"),
    "any button": (
        8,
        """
        slow = "play record replay render export study sus sample map key".split()
        names = [name for name in dir(ops) if not any(word in name for word in slow)]
        press(getattr(ops, rng.choice([n for n in names if getattr(ops, n).poll()])))
        """,
    ),
    "keyframes": (2, "press(rng.choice([ops.keyframe, ops.clear_keyframes]))"),
    "frame": (1, "bpy.context.scene.frame_set(rng.randrange(1, 20))"),
    "delete": (5, ("Delete",)),
    "duplicate": (2, ("shift+d", "Return")),
    "cancel a duplicate": (1, ("shift+d", "Escape")),
    "mirror": (2, ("ctrl+m", "x", "Return")),
    "apply": (2, "press(bpy.ops.object.transform_apply, isolate_users=True)"),
    "join": (1, ("ctrl+j",)),
    "place": (
        3,
        """
        if bpy.context.mode == "OBJECT" and playing is None:
            import three_rooms
            spot = at(*bpy.context.scene.cursor.location, turn=rng.choice([0, 90]))
            scenes.box((-1, 0, 0), (1, 0.2, 2.5), matrix=spot)
            three_rooms.click(spot, cut=True, rim=scenes.RED, double_sided=rng.random() < 0.5)
            bpy.ops.ed.undo_push()
        """,
    ),
    "undo": (5, ("ctrl+z",)),
    "redo": (3, ("ctrl+shift+z",)),
    "change mode": (2, ("Tab",)),
    "object mode": (3, 'press(bpy.ops.object.mode_set, mode="OBJECT")'),
    "switch scene": (
        2,
        """
        if len(bpy.data.scenes) < 3:
            press(bpy.ops.scene.new, type=rng.choice(["NEW", "LINK_COPY", "FULL_COPY"]))
        window.scene = rng.choice(bpy.data.scenes[:])
        """,
    ),
    "save": (2, "bpy.ops.wm.save_mainfile()"),
    "reload": (1, None),
    "start Play": (3, 'press(rng.choice([ops.play, ops.record, ops.replay]), "INVOKE_DEFAULT")'),
    "walk": (1, ("w",)),
    "stop Play": (6, ("Escape",)),
}
#: A level is begun anew this often, so that it stays small enough to draw quickly.
_FRESH_EVERY = 100


def edit_at_random(window, count, seed=0):
    """Gives how often each action was done. Fails on a crash, a traceback or a drawing fault."""
    rng, done, path = random.Random(seed), [], window.folder / "random é.blend"
    faults = []
    for number in range(count):
        if number % _FRESH_EVERY == 0:
            print(f"Action {number} of {count}", flush=True)
            window.run("bpy.ops.wm.read_homefile(use_empty=True)")
            window.run(f"""
                scenes.floor(8)
                api.add_portal_pair(at())
                space.show_region_ui = True
                bpy.ops.wm.save_as_mainfile(filepath={str(path)!r})
            """)
            window.open_sidebar()
        (name,) = rng.choices(list(ACTIONS), [weight for weight, _ in ACTIONS.values()])
        done.append(name)
        action = ACTIONS[name][1]
        if action is None:
            window.run(f"bpy.ops.wm.open_mainfile(filepath={str(path)!r})")
        elif isinstance(action, tuple):
            window.send("mousemove", 400 + number % 2, 500, "key", action[0])
            window.key(*action[1:])
        else:
            lines = [line.removeprefix(" " * 8) for line in action.splitlines()]
            window.run(_HELPERS.format(seed=rng.getrandbits(32)) + "\n".join(lines))
        fault = window.run(
            "area.tag_redraw();"
            "return addon.gothrough_addon.blender.handler_errors.draw_errors.latest"
        )
        output = window.output()
        if fault or "Traceback" in output:
            faults.append(f"Action {number}, after {done[-12:]}: {fault}\n{output}")
            print(faults[-1], flush=True)
            window.run("addon.gothrough_addon.blender.handler_errors.draw_errors.clear()")
    window.key("Escape")
    assert not faults, faults[0]
    return Counter(done)


_PICTURES = """
    import three_rooms
    moved = Matrix({moved})
    hand, pictures = -1 if moved.is_negative else 1, []
    for room in three_rooms.ROOMS.values():
        eye = moved @ room @ at(0.4, 0.2, 1.3, turn=-52) @ Matrix.Diagonal((hand, 1, 1, 1))
        bpy.context.scene.camera.matrix_world = eye @ at(tilt=90)
        pictures.append(api.render(size=(128, 72), depth=2).pixels[:, ::hand, :3].tolist())
    return pictures
"""


def edit_harmlessly(window, count, seed=0):
    """Edits, undone and redone by keys, after each of which a level must look as it did."""
    rng, done = random.Random(seed), []
    window.run("bpy.ops.wm.read_homefile(use_empty=True)")
    window.run("""
        import three_rooms
        three_rooms.level("double")
        scenes.camera(lens=10)
        bpy.context.scene.gothrough.depth = 1
        bpy.ops.ed.undo_push()
    """)
    moved = np.identity(4)
    before = np.array(window.run(_PICTURES.format(moved=moved.tolist())))
    for _ in range(count):
        name, edit = window.run(f"""
            import harmless_edits, random
            rng = random.Random({rng.getrandbits(32)})
            name = harmless_edits.choose(rng)
            edit = harmless_edits.EDITS[name](rng) or Matrix()
            bpy.ops.ed.undo_push()
            return name, edit
        """)
        steps = [(None, edit), ("ctrl+z", np.linalg.inv(edit)), ("ctrl+shift+z", edit)]
        for key, change in steps[: rng.choice([1, 1, 2, 3])]:
            done.append(key or name)
            if key:
                window.send("mousemove", 400, 500, "key", key)
            moved = change @ moved
            now = np.array(window.run(_PICTURES.format(moved=moved.tolist())))
            assert (np.abs(now - before).max(axis=3) > 12).mean() < 0.001, done
            assert "Traceback" not in window.output(), done
    return Counter(done)


def play_the_maze(window, minutes):
    """Walks from door to door. Gives the process's resident MiB at each minute."""
    window.run("bpy.ops.wm.read_homefile(use_empty=True)")
    window.run('api.load_sample("unsolvable-maze")')
    window.move(400, 500)
    window.start_play()
    window.run("""
        bpy.app.driver_namespace["crossings"] = counted = [0]
        api.on_teleport.append(lambda _: counted.__setitem__(0, counted[0] + 1))
    """)
    rng, sizes, started = random.Random(0), [], time.monotonic()
    window.send("keydown", "w")
    while len(sizes) < minutes:
        time.sleep(1.0)
        window.run(f"""
            sim = playing.simulation
            here, ahead = sim.player.matrix_world.translation, sim.player.matrix_world.col[1].xy
            portals = (obj for obj in objects if obj.gothrough.portal.enabled)
            doors = [obj.matrix_world.translation - here for obj in portals]
            way = min(doors, key=lambda way: way.length - 3 * way.xy.normalized().dot(ahead))
            sim.turn(way.xy.angle_signed(ahead, 0) + {rng.gauss(0, 0.3)})
        """)
        if time.monotonic() > started + 60 * (len(sizes) + 1):
            size, crossings = window.run("""
                pages = int(open("/proc/self/statm").read().split()[1])
                return pages * 4096 / 2**20, bpy.app.driver_namespace["crossings"][0]
            """)
            sizes.append(size)
            print(f"Minute {len(sizes)}: {size:.0f} MiB, {crossings} crossings", flush=True)
    window.send("keyup", "w")
    window.key("Escape")
    assert "Traceback" not in window.output()
    return sizes


def main(actions, minutes, seed):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        window = Window(Path(folder))
        try:
            window.run('bpy.context.preferences.system.viewport_aa = "OFF"')
            if actions:
                done = edit_at_random(window, actions, seed)
                print(f"{done.total()} actions with no fault: {dict(done)}", flush=True)
                done = edit_harmlessly(window, actions // 10, seed)
                print(f"{done.total()} edits that changed no picture: {dict(done)}", flush=True)
            if minutes:
                sizes = play_the_maze(window, minutes)
                early = sizes[len(sizes) // 10]
                print(f"Memory at the end, times that after a tenth: {sizes[-1] / early:.3f}")
        finally:
            window.close()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

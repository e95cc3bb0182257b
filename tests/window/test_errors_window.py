"""What Play says when something goes wrong in it."""

import pytest

pytestmark = pytest.mark.window


@pytest.mark.parametrize(
    ("fault", "is_bug"), [('int("a bug")', True), ("api.link(None, None)", False)]
)
def test_play_shows_a_traceback_only_for_a_bug_and_gives_the_scene_back(window, fault, is_bug):
    before = window.run(f"""
        scenes.hall(AWAY)
        api.add_player(at(0, -0.3))
        api.on_teleport.append(lambda _: {fault})
        return scenes.census()
    """)
    try:
        window.start_play()
        window.hold("w", until="return playing is None")
    finally:
        window.run("api.on_teleport.clear()")
    window.screenshot("play-bug" if is_bug else "play-advice")
    window.key("Escape")
    said = window.output()
    assert ("Traceback" in said, "a bug" in said) == (is_bug, is_bug)
    assert window.run("return scenes.census()") == before

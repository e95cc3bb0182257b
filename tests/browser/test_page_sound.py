"""Sound through portals in the page."""

import listening
import numpy as np
import pilots
import pytest
import scenes
from gothrough import api
from scenes import AWAY, HOME, at

pytestmark = [pytest.mark.browser, pytest.mark.slow]
WALK = """gothrough.control({forward: 1});
return Array.from({length: 20}, () => (gothrough.step(0.1), gothrough.loudness(given)));"""
#: Listens to each ear of whatever is connected to the loudspeakers.
TAP = """
const connect = AudioNode.prototype.connect;
window.ears = [];
AudioNode.prototype.connect = function (target, ...more) {
  if (target instanceof AudioDestinationNode) {
    const split = connect.call(this, this.context.createChannelSplitter(2));
    ears = [0, 1].map((n) => connect.call(split, this.context.createAnalyser(), n));
  }
  return connect.call(this, target, ...more);
};
window.levels = () => ears.map((ear) => {
  const samples = new Float32Array(ear.fftSize);
  ear.getFloatTimeDomainData(samples);
  return Math.hypot(...samples) / Math.sqrt(samples.length);
});
"""


def humming_hall(away):
    scenes.new_scene()
    scenes.hall(away)
    api.add_player(at(0, -3))
    return api.add_speaker((away or HOME) @ at(-1.2, 4, 1.6), "HUM").name


def test_each_ear_hears_the_uncut_hall_all_along_a_walk(open_page):
    walks = []
    for away in (AWAY, None):
        name = humming_hall(away)
        walks.append(20 * np.log10(open_page().run(WALK, name)))
    assert np.abs(walks[0] - walks[1]).max() < 1
    assert walks[0][-1, 0] > walks[0][0, 0] + 6


def test_the_loudspeakers_get_what_blender_renders(open_page):
    humming_hall(AWAY)
    expected = listening.heard()
    page = open_page(before=pilots.CLOCK + TAP)
    pilots.Keys(page).start().wait(0.2)
    page.until("ears[0]?.context.currentTime > 0.5 && levels()[0] > 0")
    found = 20 * np.log10(page.run("return levels()"))
    assert found == pytest.approx(expected, abs=3)
    assert found[0] - found[1] == pytest.approx(expected[0] - expected[1], abs=1)

"""Synthetic result files of a study that compares conditions."""

import json
import random
from pathlib import Path

from gothrough.gothrough_addon.study import experiment, record, result
from gothrough.gothrough_addon.study.record import Attempt, RouteLeg

_FIRST_VERSION = Path(__file__).parents[1] / "stored" / "synthetic-participant-1.json"
_STUDY = """
version = 2
title = "Synthetic houses"
design = "{design}"
synthetic = true
level = "study-room"
condition = [{conditions}]
step = [
    {{kind = "consent", text = "Synthetic.", records = ["answers", "tasks", "routes"]}},
    {{kind = "task", title = "Find it", done = "portal-crossed", limit = 60}},
    {{kind = "questionnaire", questionnaire = "rooms.toml"}},
    {{kind = "questionnaire", questionnaire = "sus", when = "{sus_when}"}},
]
"""
_ROOMS = """
title = "Rooms"
item = [
    {id = "built", text = "It could be built."},
    {id = "odd", text = "It was odd.", reversed = true},
    {id = "noticed", kind = "choice", text = "Did rooms overlap?", options = ["Yes", "No"]},
    {id = "remarks", kind = "text", text = "Anything else?"},
]
scale = [{name = "Plausibility", items = ["built", "odd"]}]
"""


def participants(folder, count, design="within", conditions=("Portals", "Plain"), sus_when="each"):
    """Not yet saved. The later a condition comes in the study, the worse it does."""
    folder.mkdir(exist_ok=True)
    names = ", ".join(f"{{name = {json.dumps(name, ensure_ascii=False)}}}" for name in conditions)
    text = _STUDY.format(design=design, conditions=names, sus_when=sus_when)
    (folder / "study.toml").write_text(text, encoding="utf-8")
    (folder / "rooms.toml").write_text(_ROOMS, encoding="utf-8")
    study, rng, made = experiment.read(folder / "study.toml"), random.Random(19), []
    maps = record.parse(_FIRST_VERSION, _FIRST_VERSION.read_bytes()).tasks[7].maps
    for number in range(1, count + 1):
        one = result.begin(study, f"S{number:02}")
        one.code, one.consented = f"P-SYNTH{number:03}", f"2026-01-01T10:{number:02}:00+00:00"
        one.platform, one.finished = ("blender", "web")[number % 2], True
        for name in one.order:
            worse = conditions.index(name)
            seconds, sway = rng.uniform(10, 30) + 8 * worse, rng.uniform(-1, 1) + 4 * worse
            points = [
                (seconds * i / 9, -3 + sway * (i / 9) ** 2, 1 + i * 0.4, 0) for i in range(10)
            ]
            outcome = "timed-out" if worse and number % 5 == 0 else "done"
            task = Attempt("Find it", "portal-crossed", outcome, seconds, maps=maps)
            task.route = [RouteLeg(maps[0].sector, points)]
            rooms = {"built": rng.randint(2, 5), "odd": rng.randint(1, 4), "remarks": None}
            rooms["noticed"] = "Yes" if rng.random() < 0.8 - 0.3 * worse else "No"
            one.met.append(result.StudyPart(name, [task], {"rooms": rooms}))
            liked = [max(rng.randint(3, 5) - rng.randint(0, worse), 1) for _ in range(10)]
            given = {f"q{n}": v if n % 2 else 6 - v for n, v in enumerate(liked, 1)}
            (one.met[-1] if sus_when == "each" else one.after).answers["sus"] = given
        made.append(one)
    return made


def saved(folder, made):
    for one in made:
        result.save(one, folder)
    return folder

"""Synthetic participants."""

from dataclasses import replace

import bpy
from gothrough import api
from gothrough.gothrough_addon.study import protocol
from gothrough.gothrough_addon.study.runner.run import StudyRunner
from scenes import at

ANSWERS = (5, 2, 4, 1, 4, 2, 5, 1, 3, 2)
SCORE = 82.5


def built_in():
    return replace(protocol.read(protocol.BUILT_IN), synthetic=True)


def reach_the_level(run, group=1):
    run.agree()
    run.choose_group(group)
    run.carry_on()
    run.notice("new-file")
    run.notice("library-opened")
    run.open_level()
    run.tick()


def build(run):
    objects = bpy.data.objects
    api.make_traveller(objects["Player"], "PLAYER")
    run.tick()
    api.make_renderer(objects["Player Eye"])
    run.tick()
    api.link(api.add_portal(at(-3, 5)), api.add_portal(at(3, 5)))
    run.tick()


def walk(run, *stretches, frame=0.05):
    """Play as the window would. A stretch is seconds of walking, and radians turned a second."""
    with api.simulate() as sim:
        sim.control(forward=1)
        for seconds, turn in stretches:
            for _ in range(round(seconds / frame)):
                sim.turn(turn * frame)
                run.frame(sim, frame, sim.step(frame))


def answer(run, answers=ANSWERS, comment=""):
    for value in answers:
        run.answer(value)
    run.comment(comment)
    run.finish()


def take_part(folder, answers=ANSWERS, comment="", group=1, turn=1.0):
    run = StudyRunner(built_in(), folder)
    reach_the_level(run, group)
    build(run)
    walk(run, (1.5, 0), (2.5, turn))
    run.carry_on()
    answer(run, answers, comment)
    return run.record

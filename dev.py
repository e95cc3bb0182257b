#!/usr/bin/env python3
"""Set up, try, test and build GoThrough from a clone. Needs only Python."""

import argparse
import subprocess
import sys

from devtools import tasks
from devtools.environments import BLENDERS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_subparsers(required=True, metavar="COMMAND").add_parser

    demo = add("demo", help="open a sample world, or with no Blender or display, picture a walk")
    demo.add_argument("sample", nargs="?", default="three-corner-room")
    demo.set_defaults(run=lambda options: tasks.demo(options.sample))

    test = add("test", help="run the checks and tests; other arguments go to pytest")
    test.add_argument("--only", choices=["lint", *BLENDERS, "window", "browser"], action="append")
    test.add_argument("--all", action="store_true", help="the slow tests and other Blenders too")
    test.set_defaults(run=lambda options: tasks.test(options.only, options.all, rest))

    add("build", help="write the extension zip and the wheel to dist/").set_defaults(
        run=lambda _: tasks.build()
    )
    add("pictures", help="draw the thumbnails and the pictures in docs/ again").set_defaults(
        run=lambda _: tasks.pictures()
    )

    soak = add("soak", help="run seeded random walks and throws in closed levels")
    soak.add_argument("count", nargs="?", type=int, default=10_000)
    soak.set_defaults(run=lambda options: tasks.soak(options.count))

    bench = add("bench", help="measure speed; other arguments, such as --write, go to each part")
    bench.add_argument("--only", choices=tasks.BENCHMARKS, action="append")
    bench.set_defaults(run=lambda options: tasks.bench(options.only or [*tasks.BENCHMARKS], rest))

    add("bench-sus", help="time the scoring of 1,000 and 10,000 rows of answers").set_defaults(
        run=lambda _: tasks.bench_sus()
    )

    add("bench-bake", help="measure how a bake of light grows with the level's area").set_defaults(
        run=lambda _: tasks.bench_bake()
    )

    add("bench-page", help="measure the published page's frames and memory").set_defaults(
        run=lambda _: tasks.bench_page()
    )

    endure = add("endure", help="edit at random in a real window, then play for half an hour")
    endure.add_argument("--actions", type=int, default=2000)
    endure.add_argument("--minutes", type=int, default=30)
    endure.add_argument("--seed", type=int, default=0)
    endure.set_defaults(run=lambda given: tasks.endure(given.actions, given.minutes, given.seed))

    options, rest = parser.parse_known_args()
    if rest and "only" not in options:
        parser.error(f"unknown arguments: {' '.join(rest)}")
    try:
        options.run(options)
    except subprocess.CalledProcessError as error:
        print(f"dev.py: failed: {' '.join(map(str, error.cmd))}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

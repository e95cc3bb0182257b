"""What the benchmark scripts share: their flags, their models, and the page that they fill in."""

import argparse
import os
import re
import sys
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from .system import ROOT

PAGE = ROOT / "docs" / "performance.md"
CHART = ROOT / "docs" / "images" / "benchmark.svg"
MODELS = Path("/usr/share/assimp/models")
ENGINE = MODELS / "glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb"

T = TypeVar("T")
#: Markdown, by the name that the page has for its place.
Tables = dict[str, str]


def filled(page: str, tables: Tables) -> str:
    """The page with each table between `<!-- NAME -->` and `<!-- end -->`, if it has that place."""

    def replaced(found: re.Match[str]) -> str:
        name = found[1]
        return f"<!-- {name} -->\n\n{tables[name]}\n\n<!-- end -->" if name in tables else found[0]

    return re.sub(r"(?s)<!-- ([\w-]+) -->.*?<!-- end -->", replaced, page)


def chosen(scenes: Iterable[tuple[str, T]], words: list[str] | None) -> Iterator[tuple[str, T]]:
    """Those with one of the words in their name, or all. Reports the time that each has taken."""
    for name, scene in scenes:
        if not words or any(word.lower() in name.lower() for word in words):
            started = time.perf_counter()
            yield name, scene
            print(f"{name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)


def main(measure: Callable[[argparse.Namespace], Tables], has_scenes: bool = True) -> None:
    """Run a benchmark and print its tables. Leaves at once, since the `bpy` module may hang."""
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("--frames", type=int, default=5, help="timed, for each case")
    parser.add_argument("--size", default="1920x1080", help="of the pictures timed by the clock")
    default = ROOT.parent / "shared" / "real" / "floorplan.obj"
    parser.add_argument("--floor-plan", type=Path, default=default, help="NonEuclidean's house")
    # A part of the scenes must not replace the page's whole table.
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--write", action="store_true", help="put the tables in the docs")
    if has_scenes:
        group.add_argument("--scene", action="append", help="only those with this in their name")
    options = parser.parse_args()
    if options.frames < 1 or not re.fullmatch(r"[1-9]\d*x[1-9]\d*", options.size):
        parser.error("--frames must be at least 1, and --size like 640x360")
    options.size = tuple(map(int, options.size.split("x")))
    if missing := [path for path in (options.floor_plan, ENGINE) if not path.is_file()]:
        print(f"Scenes that need {missing[0]} are left out", file=sys.stderr)
        options.floor_plan = None
    # Blender reports each file that it reads or writes, which would bury the tables.
    status, output = 1, os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        tables = measure(options)
        print("\n\n".join(tables.values()), file=output, flush=True)
        if options.write:
            PAGE.write_text(filled(PAGE.read_text(encoding="utf-8"), tables), encoding="utf-8")
        status = 0
    except SystemExit as error:
        print(error, file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    sys.stderr.flush()
    os._exit(status)

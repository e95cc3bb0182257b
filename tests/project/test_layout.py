"""What keeps the source easy to find one's way in."""

import ast
import re
from collections import Counter

from gothrough.devtools.system import ROOT

SOURCES = [
    path
    for name in ("gothrough_addon", "operators", "panels")
    for path in (ROOT / name).rglob("*.py")
]


def text(path):
    return path.read_text(encoding="utf-8")


def test_no_two_classes_share_a_name():
    names = Counter(n for path in SOURCES for n in re.findall(r"(?m)^class (\w+)", text(path)))
    assert len(names) > 200
    assert [name for name, count in names.items() if count > 1] == []


def test_each_package_says_what_it_is_for_and_is_in_the_wheel():
    project = text(ROOT / "pyproject.toml")
    for folder in {path.parent for path in SOURCES}:
        assert ast.get_docstring(ast.parse(text(folder / "__init__.py"))), folder
        assert f'"gothrough.{".".join(folder.relative_to(ROOT).parts)}"' in project, folder


def test_no_test_file_imports_another():
    tests = (ROOT / "tests").rglob("*.py")
    assert [p.name for p in tests if re.search(r"(?m)^(from|import) test_", text(p))] == []

"""The docs' examples run, and their links lead somewhere."""

import re
import shlex

import bpy
import interface
import pytest
from gothrough import api
from gothrough.devtools.system import ROOT
from gothrough.gothrough_addon import cli
from gothrough.gothrough_addon.study import protocol

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
DOCS = {page.name: page.read_text(encoding="utf-8") for page in PAGES}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.once
@pytest.mark.parametrize("page", [name for name, text in DOCS.items() if blocks(text, "python")])
def test_a_pages_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("import bpy\nfrom gothrough import api\nfrom mathutils import Matrix, Vector", names)
    for example in blocks(DOCS[page], "python"):
        exec(example, names)
    assert len(bpy.data.objects) > 0


def test_the_docs_study_is_one(tmp_path):
    (example,) = blocks(DOCS["study.md"], "toml")
    (tmp_path / "study.toml").write_text(example, encoding="utf-8")
    assert protocol.read(tmp_path / "study.toml").task[0].reach == 1.5


def test_the_docs_commands_are_understood():
    lines = (line for text in DOCS.values() for b in blocks(text, "sh") for line in b.splitlines())
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("gothrough ")]
    assert len(commands) > 5
    for command in commands:
        assert cli.argument_parser().parse_args(command[1:]).run


def test_the_docs_name_every_call_and_flag_and_their_links_lead_somewhere():
    text = "\n".join(DOCS.values())
    calls = [name for name in api.__all__ if name.islower()]
    flags = {flag for line in interface.listed() for flag in re.findall(r" (--[a-z-]+)", line)}
    missing = [name for name in (*calls, *flags - {"--help"}) if name not in text]
    assert not missing, missing
    for page in PAGES:
        for target, part in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]*))?\)", DOCS[page.name]):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            titles = re.findall(r"^#+ (.*)", DOCS[path.name], re.MULTILINE) if part else ()
            slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            assert not part or part in slugs, (page.name, target, part)


@pytest.mark.parametrize("page", ["architecture.md", "development.md", "light.md"])
def test_the_code_that_a_page_points_to_is_there(page):
    pointers = re.findall(r"`([\w/]+\.(?:py|glsl)|[\w/]+/)`(?:\s`(\w+)`)?", DOCS[page])
    assert len(pointers) > 10
    for name, function in pointers:
        paths = [p for p in (ROOT / "gothrough_addon" / name, ROOT / name) if p.exists()]
        assert paths or name in {"dist/", "demo-output/"}, name
        assert not function or f"def {function}(" in paths[0].read_text(encoding="utf-8"), function

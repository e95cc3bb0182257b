"""The public interface holds, explains itself, and is as the docs say."""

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


def test_nothing_public_has_gone_and_all_that_is_new_is_listed():
    stored, now = set(interface.STORED.read_text(encoding="utf-8").splitlines()), interface.listed()
    assert sorted(stored - now) == [], "these would break users' scripts or files"
    assert sorted(now - stored) == [], "run tests/interface.py to add these"


def test_every_button_and_setting_has_a_tooltip():
    kinds = [operator.get_rna_type() for operator in interface.operators().values()]
    bare = [kind.identifier for kind in kinds if len(kind.description) < 15]
    bare += [kind.identifier for kind in kinds if "undocumented" in kind.description]
    for path, about in interface.properties():
        holds_others = isinstance(getattr(about, "fixed_type", None), bpy.types.PropertyGroup)
        if not (about.is_hidden or holds_others or about.description):
            bare.append(path)
        items = about.enum_items if about.type == "ENUM" else ()
        bare += [f"{path} = {item.identifier}" for item in items if not item.description]
    assert bare == []


@pytest.mark.parametrize("active", ["nothing", "a mesh", "a mesh in Edit Mode", "a portal"])
def test_a_disabled_button_says_why(active):
    if active != "nothing":
        bpy.ops.mesh.primitive_plane_add(enter_editmode="Edit" in active)
    if active == "a portal":
        api.make_portal(bpy.context.object)
    disabled = {name: op for name, op in interface.operators().items() if not op.poll()}
    silent = []
    for name, operator in disabled.items():
        with pytest.raises(RuntimeError) as refusal:
            operator()
        silent += [name] * ("context is incorrect" in str(refusal.value))
    assert len(disabled) > 5
    assert silent == []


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
        assert cli._parser().parse_args(command[1:]).run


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

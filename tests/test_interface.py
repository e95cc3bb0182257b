"""The public interface holds, and explains itself."""

import bpy
import interface
import pytest
from gothrough import api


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

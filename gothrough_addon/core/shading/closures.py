"""Shader nodes, all reduced to one model of a surface."""

from collections.abc import Callable
from dataclasses import dataclass, fields

from . import terms
from .sockets import Sockets
from .terms import Term, add, complement, constant, multiply, saturate, vector

#: How much of what is behind clear glass shows. Light is not bent, so some of it is left as haze.
_CLEARNESS = 0.88


@dataclass(frozen=True)
class Closure:
    """What a surface does with light. All its parts add up, and None is a part that it lacks."""

    diffuse: Term | None = None
    #: What it reflects when seen head-on.
    specular: Term | None = None
    emission: Term | None = None
    transmission: Term | None = None
    #: The roughness times the mean of `specular`.
    roughness: Term | None = None
    #: How far its normal is from the mesh's.
    bend: Term | None = None

    def parts(self) -> list[Term | None]:
        return [getattr(self, part.name) for part in fields(self)]

    def scaled(self, weight: Term) -> "Closure":
        return Closure(*(part and multiply(part, weight) for part in self.parts()))

    def plus(self, other: "Closure") -> "Closure":
        pairs = zip(self.parts(), other.parts(), strict=True)
        return Closure(*(add(a, b) if a and b else a or b for a, b in pairs))

    def mixed(self, other: "Closure", share: Term) -> "Closure":
        share = saturate(share)
        return self.scaled(complement(share)).plus(other.scaled(share))


def _bend(node: Sockets) -> Term | None:
    if node.node.inputs.get("Normal") is None:
        return None
    return vector("unit_or_zero({}) - hit_normal()", node["Normal"])


def _reflecting(node: Sockets, specular: Term, **others: Term) -> Closure:
    roughness = multiply(saturate(node.get("Roughness", constant(0.5))), terms.weighed(specular))
    return Closure(specular=specular, roughness=roughness, bend=_bend(node), **others)


def _reflectance(index: Term) -> Term:
    """Of a dielectric, head-on."""
    one = constant(1.0)
    share = terms.ratio(terms.subtract(index, one), add(index, one))
    return multiply(share, share)


def _through_glass(node: Sockets, colour: Term) -> Term:
    """Rough glass blurs what is behind it, so less of that is let through."""
    frost = multiply(saturate(node["Roughness"]), constant(0.6))
    return multiply(saturate(colour), multiply(complement(frost), constant(_CLEARNESS)))


def _glass(node: Sockets) -> Closure:
    colour = node["Color"]
    through = _through_glass(node, colour)
    specular = terms.spread(_reflectance(node["IOR"]))
    return _reflecting(
        node, specular, diffuse=terms.subtract(colour, through), transmission=through
    )


def _principled(node: Sockets) -> Closure:
    colour, metal = node["Base Color"], saturate(node["Metallic"])
    level = multiply(multiply(_reflectance(node["IOR"]), node["Specular IOR Level"]), constant(2.0))
    dielectric = saturate(multiply(level, node["Specular Tint"]))
    specular = add(multiply(dielectric, complement(metal)), multiply(saturate(colour), metal))
    through = multiply(_through_glass(node, colour), saturate(node["Transmission Weight"]))
    solid = _reflecting(
        node,
        specular,
        diffuse=multiply(terms.subtract(colour, through), complement(metal)),
        transmission=multiply(through, complement(metal)),
        emission=multiply(node["Emission Color"], node["Emission Strength"]),
    )
    coat = multiply(_reflectance(node["Coat IOR"]), saturate(node["Coat Weight"]))
    solid = solid.plus(Closure(specular=coat, roughness=multiply(coat, node["Coat Roughness"])))
    return Closure(transmission=constant(1.0, 1.0, 1.0)).mixed(solid, node["Alpha"])


def _eevee_specular(node: Sockets) -> Closure:
    diffuse, specular, emission = node.all("Base Color", "Specular", "Emissive Color")
    solid = _reflecting(node, specular, diffuse=diffuse, emission=emission)
    return solid.mixed(Closure(transmission=constant(1.0, 1.0, 1.0)), node["Transparency"])


def _diffuse(node: Sockets) -> Closure:
    return Closure(diffuse=node["Color"], bend=_bend(node))


def _emission(node: Sockets) -> Closure:
    return Closure(emission=multiply(node["Color"], node["Strength"]))


COMPILERS: dict[str, Callable[[Sockets], Closure]] = {
    "BSDF_PRINCIPLED": _principled,
    "EEVEE_SPECULAR": _eevee_specular,
    "BSDF_GLOSSY": lambda node: _reflecting(node, node["Color"]),
    "BSDF_METALLIC": lambda node: _reflecting(
        node, node.get("Base Color", constant(0.6, 0.6, 0.6))
    ),
    "BSDF_TRANSPARENT": lambda node: Closure(transmission=node["Color"]),
    "HOLDOUT": lambda _: Closure(),
    **dict.fromkeys(("BSDF_GLASS", "BSDF_REFRACTION"), _glass),
    **dict.fromkeys(("EMISSION", "BACKGROUND"), _emission),
    **dict.fromkeys(
        ("BSDF_DIFFUSE", "BSDF_TOON", "BSDF_TRANSLUCENT", "SUBSURFACE_SCATTERING"), _diffuse
    ),
}

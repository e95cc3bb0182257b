"""What Blender's translation of GLSL to Metal refuses, as read in its source from 4.2 to 5.3.

There a shader is the body of a C++ class, behind a prelude of macros and overloads.
"""

import re

#: C++'s and Metal's keywords, and names that Blender's macros depend on.
_TAKEN = (
    "and|or|not|xor|new|delete|this|class|template|auto|char|long|short|signed|register|friend|try"
    "|half|vertex|fragment|kernel|constant|device|thread|threadgroup|sampler|access|level|bias|st"
)
#: Before 5.1 the name of a uniform is a macro.
_UNIFORMS = "view|material|lamps|to_world|mark|tint|placing|bounds|extent|origin|row_[xyzw]"
_TYPE = r"(?:void|int|bool|float|[ib]?vec\d|mat\d)"
_PATTERNS = {
    "a taken name": rf"\b(?:{_TAKEN})\b",
    "a matrix that is not square": r"\bmat\dx\d",
    "an array constructor": r"\]\s*\(",
    "a uniform's name": rf"(?:\b{_TYPE} |\.)(?:{_UNIFORMS})\b",
    "a qualifier that only GLSL has": r"\b(?:invariant|precise|layout|uniform|highp|mediump)\b",
    "a prototype, which a class would have twice": rf"(?m)^{_TYPE} \w+\([^()]*\);",
}


def _calls(code, name):
    """The arguments of each call."""
    for match in re.finditer(rf"\b{name}\(", code):
        arguments, depth = [""], 1
        for letter in code[match.end() :]:
            depth += (letter == "(") - (letter == ")")
            if not depth:
                break
            if letter == "," and depth == 1:
                arguments.append("")
            else:
                arguments[-1] += letter
        yield [argument.strip() for argument in arguments]


def refusals(source):
    code = re.sub(r"/\*.*?\*/", "", source, flags=re.DOTALL)
    # `shaders.py` defines this for OpenGL alone.
    code = re.sub(r"#ifdef INVARIANT\n.*?#endif", "", code, flags=re.DOTALL)
    found = [(what, text) for what, rule in _PATTERNS.items() for text in re.findall(rule, code)]
    for size in (2, 3, 4):
        others = (call for call in _calls(code, f"mat{size}") if len(call) != size)
        found += [("a matrix from anything but its columns", call) for call in others]
    for name, parameters in re.findall(rf"{_TYPE} (\w+)\(([^()]*\b(?:in)?out\b[^()]*)\)", code):
        for call in _calls(code, name):
            for parameter, argument in zip(parameters.split(","), call, strict=True):
                if re.search(r"\b(?:in)?out\b", parameter) and re.search(
                    r"\.[xyzwrgba]+$", argument
                ):
                    found.append(("a swizzle passed by reference", argument))
    return found

"""Compiling shader node trees to GLSL. `compiler.compile_surface` is the way in.

The functions that the generated code calls are in `shaders/node_*.glsl`.
"""

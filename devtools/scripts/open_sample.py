"""Run inside Blender by the demo: open a sample world with the GoThrough tab showing."""

import sys

import bpy


def viewport() -> bpy.types.Area:
    areas = bpy.context.window_manager.windows[0].screen.areas
    return next(area for area in areas if area.type == "VIEW_3D")


def open_sample() -> None:
    area = viewport()
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[0], area=area):
        bpy.ops.gothrough.load_sample(name=sys.argv[-1])  # pyright: ignore
        area.spaces.active.show_region_ui = True  # pyright: ignore
    bpy.app.timers.register(show_tab, first_interval=0.2)


def show_tab() -> float | None:
    sidebar = next(region for region in viewport().regions if region.type == "UI")
    # The tabs exist only once the sidebar has been drawn.
    if sidebar.is_property_readonly("active_panel_category"):
        return 0.2
    sidebar.active_panel_category = "GoThrough"  # pyright: ignore
    sidebar.tag_redraw()
    return None


bpy.context.preferences.view.show_splash = False
bpy.app.timers.register(open_sample, first_interval=0.1)

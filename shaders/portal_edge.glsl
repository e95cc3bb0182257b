/* Blender anti-aliases and outlines each view by itself, which stains the pixels on both sides
 * of a portal's edge with whatever lay behind it. These take the colour from just past the stain.
 * In `source`, a portal's pixels have an alpha of one half, and a warp's wire one quarter. */

vec4 marked_texel(ivec2 pixel)
{
  return texelFetch(source, clamp(pixel, ivec2(0), extent - 1), 0);
}

bool in_portal(ivec2 pixel)
{
  return abs(marked_texel(pixel).a - 0.5) < 0.01;
}

bool on_wire(ivec2 pixel)
{
  return abs(marked_texel(pixel).a - 0.25) < 0.01;
}

/* How far this pixel must look along an axis to be clear of an edge ahead of it. */
int stain(ivec2 pixel, ivec2 axis, bool inside)
{
#ifdef OUTLINED
  return in_portal(pixel + axis) != inside ? 2 : in_portal(pixel + 2 * axis) != inside ? 1 : 0;
#else
  return in_portal(pixel + axis) != inside ? 1 : 0;
#endif
}

vec3 mended(ivec2 pixel)
{
  bool inside = in_portal(pixel);
  ivec2 clear = pixel + ivec2(stain(pixel, ivec2(-1, 0), inside) - stain(pixel, ivec2(1, 0), inside),
                              stain(pixel, ivec2(0, -1), inside) - stain(pixel, ivec2(0, 1), inside));
  bool stays = in_portal(clear) != inside || on_wire(pixel) || on_wire(clear);
  return marked_texel(stays ? pixel : clear).rgb;
}

/* Slips the portals in `source` into the viewport's overlay layer: above what it held after the
 * scene was drawn (`under`), and below the gizmos and text that came later (`over`). */

vec4 unpacked(vec2 pairs)
{
  ivec2 bits = ivec2(pairs);
  vec4 bytes = vec4(bits.x & 255, bits.x >> 8, bits.y & 255, bits.y >> 8) / 255.0;
  return vec4(from_srgb(bytes.rgb), bytes.a);
}

/* Selection outlines have no depth, so their colour is all that tells them from the background.
 * Gives the part of a pixel that is the theme's colour, if the rest of it is the backdrop. */
vec4 part_in(vec4 pixel, vec4 theme)
{
  vec3 hue = from_srgb(theme.rgb);
  vec3 grey = normalize(backdrop_colour.rgb + 1e-6);
  vec3 own = hue - grey * dot(hue, grey);
  vec3 found = pixel.rgb - grey * dot(pixel.rgb, grey);
  float share = min(dot(found, own) / max(dot(own, own), 1e-6), pixel.a);
  bool fits = share > 0.05 && distance(found, own * share) < 0.05 * share;
  return fits ? vec4(hue, 1.0) * share : vec4(0.0);
}

/* The wire that Blender draws round a portal lies half inside it. */
bool is_rim(ivec2 pixel, vec4 found)
{
  vec3 shade = found.rgb / max(found.a, 0.01);
  bool inside = in_portal(pixel) && in_portal(pixel + ivec2(1, 0)) && in_portal(pixel - ivec2(1, 0)) &&
                in_portal(pixel + ivec2(0, 1)) && in_portal(pixel - ivec2(0, 1));
  return wire_colour.a > 0.0 && !inside &&
         distance(shade, from_srgb(wire_colour.rgb)) <
             2.0 * distance(shade, backdrop_colour.rgb);
}

/* The viewport's own picture cannot be read, so the portal grows over its stained pixels.
 * Thin things such as wires have portal on both sides, and stay. */
bool grows_from(ivec2 pixel, ivec2 axis)
{
  return in_portal(pixel + axis) && !in_portal(pixel - axis) && !in_portal(pixel - 2 * axis);
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy) - origin;
  vec4 below = unpacked(texelFetch(under, pixel, 0).rg);
  vec4 above = unpacked(texelFetch(over, pixel, 0).rg);

  ivec2 inner = pixel;
  if (!in_portal(pixel)) {
    inner += grows_from(pixel, ivec2(0, 1))  ? ivec2(0, 1) :
             grows_from(pixel, ivec2(0, -1)) ? ivec2(0, -1) :
             grows_from(pixel, ivec2(1, 0))  ? ivec2(1, 0) :
             grows_from(pixel, ivec2(-1, 0)) ? ivec2(-1, 0) :
                                               ivec2(0);
  }
  if (in_portal(inner)) {
    vec4 kept = part_in(below, active_colour);
    kept = kept.a > 0.0 ? kept : part_in(below, selected_colour);
    if (kept.a == 0.0 && is_rim(pixel, below)) {
      kept = vec4(from_srgb(wire_colour.rgb), 1.0) * (0.75 * below.a);
    }
    below = kept + (1.0 - kept.a) * vec4(to_overlay(mended(inner)), 1.0);
  }
  colour = above + (1.0 - above.a) * below;
}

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

/* Blender adds the viewport's background to the overlay layer, with a dither and no alpha. */
vec4 without_backdrop(vec4 found)
{
  vec3 most = 1.15 * (1.0 - found.a) * backdrop_colour.rgb;
  vec3 shares = (found.rgb + 1e-5) / (most + 1e-5);
  float share = min(min(shares.r, shares.g), min(shares.b, 1.0));
  return vec4(max(found.rgb - share * most, 0.0), found.a);
}

/* The wire that Blender draws round a portal lies half inside it. */
bool is_rim(ivec2 pixel, vec4 found)
{
  vec3 shade = without_backdrop(found).rgb / max(found.a, 0.01);
  bool inside = in_portal(pixel) && in_portal(pixel + ivec2(1, 0)) && in_portal(pixel - ivec2(1, 0)) &&
                in_portal(pixel + ivec2(0, 1)) && in_portal(pixel - ivec2(0, 1));
  return wire_colour.a > 0.0 && !inside && distance(shade, from_srgb(wire_colour.rgb)) < 0.1;
}

/* The viewport's own picture cannot be read, so the portal grows over its stained pixels.
 * Thin things such as wires have portal on both sides, and stay. */
bool grows_from(ivec2 pixel, ivec2 axis)
{
  return in_portal(pixel + axis) && !in_portal(pixel - axis) && !in_portal(pixel - 2 * axis);
}

/* What is kept of the overlays where a portal is. */
vec4 over_portal(ivec2 pixel, vec4 found)
{
  vec4 kept = part_in(found, active_colour);
  kept = kept.a > 0.0 ? kept : part_in(found, selected_colour);
  if (kept.a == 0.0 && is_rim(pixel, found)) {
    kept = vec4(from_srgb(wire_colour.rgb), 1.0) * (0.75 * found.a);
  }
  return kept;
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy) - origin;
  vec4 below = unpacked(texelFetch(under, pixel, 0).rg);
  vec4 above = unpacked(texelFetch(over, pixel, 0).rg);

#ifdef WHOLE
  below = in_portal(pixel) ? over_portal(pixel, below) : without_backdrop(below);
  below += (1.0 - below.a) * vec4(to_overlay(marked_texel(pixel).rgb), 1.0);
#else
  ivec2 inner = pixel;
  if (!in_portal(pixel)) {
    inner += grows_from(pixel, ivec2(0, 1))  ? ivec2(0, 1) :
             grows_from(pixel, ivec2(0, -1)) ? ivec2(0, -1) :
             grows_from(pixel, ivec2(1, 0))  ? ivec2(1, 0) :
             grows_from(pixel, ivec2(-1, 0)) ? ivec2(-1, 0) :
                                               ivec2(0);
  }
  if (on_wire(pixel)) {
    below = vec4(to_overlay(marked_texel(pixel).rgb), 1.0);
  }
  else if (in_portal(inner)) {
    below = over_portal(pixel, below);
    below += (1.0 - below.a) * vec4(to_overlay(mended(inner)), 1.0);
  }
#endif
  colour = above + (1.0 - above.a) * below;
}

/* Slips the portals in `source` into the viewport's overlay layer: above what it held after the
 * scene was drawn (`under`), and below the gizmos and text that came later (`over`). */

vec4 unpacked(vec2 pairs)
{
  ivec2 bits = ivec2(pairs);
  vec4 bytes = vec4(bits.x & 255, bits.x >> 8, bits.y & 255, bits.y >> 8) / 255.0;
  return vec4(from_srgb(bytes.rgb), bytes.a);
}

/* Selection outlines have no depth, so their colour is all that tells them from the background. */
bool has_hue_of(vec4 pixel, vec4 theme)
{
  vec3 hue = from_srgb(theme.rgb);
  float strength = length(pixel.rgb);
  return pixel.a > 0.05 && strength > 0.3 * pixel.a * length(hue) &&
         distance(pixel.rgb / strength, hue / max(length(hue), 1e-6)) < 0.07;
}

/* The wire that Blender draws round a portal lies half inside it. */
bool is_rim(ivec2 pixel, vec4 found)
{
  vec3 shade = found.rgb / max(found.a, 0.01);
  bool inside = in_portal(pixel) && in_portal(pixel + ivec2(1, 0)) && in_portal(pixel - ivec2(1, 0)) &&
                in_portal(pixel + ivec2(0, 1)) && in_portal(pixel - ivec2(0, 1));
  return wire_colour.a > 0.0 && !inside &&
         distance(shade, from_srgb(wire_colour.rgb)) <
             2.0 * distance(shade, from_srgb(backdrop_colour.rgb));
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
    bool chosen = has_hue_of(below, active_colour) || has_hue_of(below, selected_colour);
    vec4 kept = chosen || is_rim(pixel, below) ? below : vec4(0.0);
    below = kept + (1.0 - kept.a) * vec4(to_overlay(mended(inner)), 1.0);
  }
  colour = above + (1.0 - above.a) * below;
}

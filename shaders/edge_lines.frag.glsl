/* Darkens a picture where surfaces end or fold. `shapes` has each pixel's normal and depth as the
 * eye has them through any portals, so a portal that joins two rooms leaves no line. */

/* The sine of the least fold, and the least step in depth as a share of it. */
#define FOLD 0.35
#define STEP 0.02
#ifdef LINEAR_OUT
#  define INK 0.05
#else
#  define INK 0.25
#endif

vec3 shape_at(ivec2 pixel)
{
  return texelFetch(shapes, clamp(pixel, ivec2(0), extent - 1), 0).xyz;
}

/* The third component is one over the depth, which is linear across a plane. */
bool breaks(ivec2 pixel, ivec2 across)
{
  vec3 own = shape_at(pixel);
  vec3 before = shape_at(pixel - across);
  vec3 after = shape_at(pixel + across);
  ivec2 room = min(pixel, extent - 1 - pixel) - across;
  float bulge = min(room.x, room.y) < 0 ? 0.0 : 2.0 * own.z - before.z - after.z;
  float slope = min(abs(own.z - before.z), abs(own.z - after.z));
  bool is_level = abs(own.z - after.z) <= STEP * own.z + 2.0 * slope;
  return bulge > STEP * own.z + slope || (is_level && distance(own.xy, after.xy) > FOLD);
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  colour = texelFetch(source, pixel, 0);
  colour.rgb *= breaks(pixel, ivec2(1, 0)) || breaks(pixel, ivec2(0, 1)) ? INK : 1.0;
}

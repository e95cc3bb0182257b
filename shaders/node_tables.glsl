/* Ramps and curves. Each is a row of `node_tables`, with 257 samples from end to end. */

vec4 between_samples(float row, float place, float is_stepped)
{
  float first = clamp(floor(place), 0.0, 255.0);
  vec4 a = texelFetch(node_tables, ivec2(int(first), int(row)), 0);
  vec4 b = texelFetch(node_tables, ivec2(int(first) + 1, int(row)), 0);
  return mix(a, b, is_stepped > 0.0 ? floor(place - first) : place - first);
}

vec4 look_up(float row, float share, float is_stepped)
{
  return between_samples(row, 256.0 * clamp(share, 0.0, 1.0), is_stepped);
}

/* `reach` has the inputs at the row's two ends, and 1 if the curves go straight on past them. */
vec3 look_up_curves(float row, vec3 value, vec3 reach)
{
  vec3 shares = (value - reach.x) / (reach.y - reach.x);
  vec3 places = 256.0 * (reach.z > 0.0 ? shares : clamp(shares, 0.0, 1.0));
  return vec3(between_samples(row, places.x, 0.0).x,
              between_samples(row, places.y, 0.0).y,
              between_samples(row, places.z, 0.0).z);
}

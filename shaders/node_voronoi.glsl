/* Worley's cellular noise. `how` is the number of dimensions; the feature (0 nearest, 1 second
 * nearest, 2 smooth, 3 distance to the edge, 4 sphere radius); and the metric (0 Euclidean, 1 Manhattan,
 * 2 Chebyshev, 3 Minkowski). `shape` is the randomness, smoothness and exponent. */

float cell_distance(vec4 d, ivec3 how, float exponent)
{
  d = abs(d);
  if (how.z == 0 || how.x == 1) {
    return length(d);
  }
  if (how.z == 3) {
    return pow(dot(pow(max(d, 1e-20), vec4(exponent)), first_axes(how.x)), 1.0 / exponent);
  }
  return how.z == 1 ? d.x + d.y + d.z + d.w : max(max(d.x, d.y), max(d.z, d.w));
}

/* The cell of a number, among those that are at most `reach` cells away. */
vec4 neighbour_cell(int number, int reach, int size)
{
  int side = 2 * reach + 1;
  ivec4 digits = (ivec4(number) / ivec4(1, side, side * side, side * side * side)) % side;
  return vec4(digits - reach) * first_axes(size);
}

int neighbour_count(int reach, int size)
{
  int side = 2 * reach + 1;
  return (size > 1 ? side * side : side) * (size > 2 ? side : 1) * (size > 3 ? side : 1);
}

vec4 cell_point(vec4 cell, int size, bool integers)
{
  return integers && size > 1 ? random_in_cell(cell, size) : random_point(cell, size);
}

vec3 cell_colour(vec4 cell, int size, bool integers)
{
  return integers && size > 1 ? random_in_cell(cell, max(size, 3)).xyz : random_colour(cell, size);
}

/* One octave: the colour and the distance, or the feature's position. */
vec4 worley(vec4 p, vec3 shape, ivec3 how, bool integers, bool wants_position)
{
  vec4 home = floor(p);
  vec4 within = p - home;
  int size = how.x;
  int reach = how.y == 2 ? 2 : 1;
  vec2 least = vec2(1e9);
  vec4 first_cell = vec4(0.0);
  vec4 second_cell = vec4(0.0);
  vec4 blended = vec4(0.0);
  for (int number = 0; number < neighbour_count(reach, size); number++) {
    vec4 cell = neighbour_cell(number, reach, size);
    vec4 point = cell + shape.x * cell_point(home + cell, size, integers);
    float away = cell_distance(point - within, how, shape.z);
    if (how.y == 2) {
      float share = number == 0 ? 1.0 : smoothstep(0.0, 1.0, 0.5 + 0.5 * (least.x - away) / shape.y);
      float dip = shape.y * share * (1.0 - share);
      vec4 own = wants_position ? point : vec4(cell_colour(home + cell, size, integers), 0.0);
      least.x = (number == 0 ? away : mix(least.x, away, share)) - dip;
      blended = mix(blended, own, share) - dip / (1.0 + 3.0 * shape.y);
    }
    else {
      second_cell = away < least.x ? first_cell : away < least.y ? cell : second_cell;
      first_cell = away < least.x ? cell : first_cell;
      least = vec2(min(least.x, away), min(least.y, max(least.x, away)));
    }
  }
  if (how.y == 2) {
    return wants_position ? home + blended : vec4(blended.xyz, least.x);
  }
  vec4 chosen = how.y == 1 ? second_cell : first_cell;
  vec4 nearest = chosen + shape.x * cell_point(home + chosen, size, integers);
  if (how.y < 2) {
    return wants_position ? home + nearest : vec4(cell_colour(home + chosen, size, integers), how.y == 1 ? least.y : least.x);
  }
  float room = 1e9;
  for (int number = 0; number < neighbour_count(1, size); number++) {
    vec4 cell = neighbour_cell(number, 1, size) + (how.y == 4 ? chosen : vec4(0.0));
    vec4 apart = cell + shape.x * cell_point(home + cell, size, integers) - nearest;
    float span = length(apart);
    float own = 0.5 * span + (how.y == 4 ? 0.0 : dot(nearest - within, apart) / max(span, 1e-9));
    room = span > 0.01 ? min(room, own) : room;
  }
  return vec4(room);
}

/* `octaves` is the detail, roughness and lacunarity. */
vec4 voronoi(vec4 p, float scale, vec3 octaves, vec3 shape, ivec3 how, bool normalises, bool integers, bool wants_position)
{
  shape.xy = vec2(clamp(shape.x, 0.0, 1.0), clamp(0.5 * shape.y, 1e-6, 0.5));
  how.z = how.y > 2 ? 0 : how.z;
  float roughness = clamp(octaves.y, 0.0, 1.0);
  float detail = how.y == 4 || roughness == 0.0 ? 0.0 : clamp(octaves.x, 0.0, 15.0);
  float widest = 0.5 + 0.5 * shape.x;
  vec4 total = vec4(0.0);
  float most = 0.0;
  float amplitude = 1.0;
  float frequency = 1.0;
  for (int octave = 0; float(octave) < detail + 1.0; octave++) {
    vec4 found = worley(p * scale * frequency, shape, how, integers, wants_position);
    float share = amplitude * min(detail + 1.0 - float(octave), 1.0);
    if (how.y == 3) {
      total = octave == 0 ? found : mix(total, min(total, found / frequency), share);
      most = mix(most, widest / frequency, share);
    }
    else {
      total = wants_position ? mix(total, found / frequency, share) : total + found * share;
      most += share;
    }
    amplitude *= roughness;
    frequency *= octaves.z;
  }
  if (wants_position) {
    return scale == 0.0 ? vec4(0.0) : total / scale;
  }
  if (!normalises || how.y == 4) {
    return total;
  }
  float farthest = cell_distance(widest * first_axes(how.x), how, shape.z) * (how.y == 1 ? 2.0 : 1.0);
  return total / (most * vec4(1.0, 1.0, 1.0, how.y == 3 ? 1.0 : farthest));
}

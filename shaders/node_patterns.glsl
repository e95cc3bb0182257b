/* Regular patterns. */

/* The nudge keeps a face that lies on a whole coordinate in one cell. */
float checker(vec3 p)
{
  return mod(dot(floor((p + 1e-6) * 0.999999), vec3(1.0)), 2.0);
}

/* The integer noise by which Cycles tints each brick. */
float brick_tint(ivec2 place)
{
  uint n = (uint((place.y << 16) + (place.x & 0xffff)) + 1013u) & 0x7fffffffu;
  n ^= n >> 13u;
  return float((n * (n * n * 60493u + 19990303u) + 1376312589u) & 0x7fffffffu) / 2147483648.0;
}

/* How much of the second colour, and of mortar. `bond` has the shift of some rows and how often
 * they come, then the same for their squash. */
vec3 brick(vec2 p, vec2 size, float joint, float softness, float lean, vec4 bond)
{
  float row = floor(p.y / size.y);
  size.x *= mod(row + 0.5, bond.w) < 1.0 ? bond.z : 1.0;
  p.x += mod(row + 0.5, bond.y) < 1.0 ? size.x * bond.x : 0.0;
  vec2 place = vec2(floor(p.x / size.x), row);
  vec2 within = p - place * size;
  vec2 margins = min(within, size - within);
  float depth = 1.0 - min(margins.x, margins.y) / max(joint, 1e-20);
  float mortar = joint <= 0.0 ? 0.0 : smoothstep(0.0, max(softness, 1e-9), depth);
  return vec3(clamp(brick_tint(ivec2(place)) + lean, 0.0, 1.0), mortar, 0.0);
}

/* Each round of turbulence replaces one channel by a sine or a cosine of all three. */
vec3 magic(vec3 p, float distortion, int rounds)
{
  vec3 c = vec3(sin(5.0 * (p.x + p.y + p.z)), cos(5.0 * (p.y - p.x - p.z)), -cos(5.0 * (p.z - p.x - p.y)));
  c *= rounds > 0 ? distortion : 1.0;
  c.y = rounds > 0 ? -distortion * cos(c.x - c.y + c.z) : c.y;
  c.x = rounds > 1 ? distortion * cos(c.x - c.y - c.z) : c.x;
  c.z = rounds > 2 ? -distortion * sin(c.x + c.y + c.z) : c.z;
  c.x = rounds > 3 ? -distortion * cos(c.y - c.x - c.z) : c.x;
  c.y = rounds > 4 ? -distortion * sin(c.y - c.x + c.z) : c.y;
  c.y = rounds > 5 ? -distortion * cos(c.y - c.x + c.z) : c.y;
  c.x = rounds > 6 ? distortion * cos(c.x + c.y + c.z) : c.x;
  c.z = rounds > 7 ? distortion * sin(c.x + c.y - c.z) : c.z;
  c.x = rounds > 8 ? -distortion * cos(c.z - c.x - c.y) : c.x;
  c.y = rounds > 9 ? -distortion * sin(c.x - c.y + c.z) : c.y;
  return 0.5 - c / (distortion == 0.0 ? 1.0 : 2.0 * distortion);
}

/* Regular patterns. */

/* The nudge keeps a face that lies on a whole coordinate in one cell. */
float checker(vec3 p)
{
  return mod(dot(floor((p + 1e-6) * 0.999999), vec3(1.0)), 2.0);
}

/* Its mean over this pixel, since far squares would otherwise beat against the pixels. */
float filtered_checker(vec3 p)
{
  vec3 width = max(fwidth(p), 1e-3);
  vec3 waves = 2.0 * (abs(fract(0.5 * (p - 0.5 * width)) - 0.5) - abs(fract(0.5 * (p + 0.5 * width)) - 0.5)) / width;
  vec3 sharp = 1.0 - 2.0 * mod(floor((p + 1e-6) * 0.999999), 2.0);
  waves = mix(sharp, waves, smoothstep(0.25, 0.5, width));
  return 0.5 - 0.5 * waves.x * waves.y * waves.z;
}

/* The integer noise by which Cycles tints each brick. */
float brick_tint(ivec2 place)
{
  uint n = (uint((place.y << 16) + (place.x & 0xffff)) + 1013u) & 0x7fffffffu;
  n ^= n >> 13u;
  return float((n * (n * n * 60493u + 19990303u) + 1376312589u) & 0x7fffffffu) / 2147483648.0;
}

/* The length of mortar along each axis, from a brick's corner. Each has `joint` on either side. */
vec2 joints_up_to(vec2 p, vec2 size, vec2 joint)
{
  vec2 bricks = floor(p / size + 0.5);
  return 2.0 * joint * bricks + clamp(p - bricks * size, -joint, joint);
}

/* How much of the second colour, and of mortar. `bond` has the shift of some rows and how often
 * they come, then the same for their squash. */
vec3 brick(vec2 p, vec2 size, float joint, float softness, float lean, vec4 bond)
{
  vec2 width = fwidth(p);
  float row = floor(p.y / size.y);
  size.x *= mod(row + 0.5, bond.w) < 1.0 ? bond.z : 1.0;
  p.x += mod(row + 0.5, bond.y) < 1.0 ? size.x * bond.x : 0.0;
  vec2 place = vec2(floor(p.x / size.x), row);
  vec2 within = p - place * size;
  vec2 margins = min(within, size - within);
  float depth = 1.0 - min(margins.x, margins.y) / max(joint, 1e-20);
  float mortar = joint <= 0.0 ? 0.0 : smoothstep(0.0, max(softness, 1e-9), depth);
  /* Where a joint is thinner than a pixel, that pixel gets its share of one. */
  vec2 solid = max(joint, 0.0) * vec2(1.0 - 0.5 * clamp(softness, 0.0, 1.0));
  vec2 shares = 1.0 - (joints_up_to(within + 0.5 * width, size, solid) - joints_up_to(within - 0.5 * width, size, solid)) / max(width, 1e-9);
  float is_far = smoothstep(0.5, 1.5, max(width.x, width.y) / max(joint, 1e-9));
  float blur = smoothstep(0.5, 1.5, max(width.x / size.x, width.y / size.y));
  float shade = clamp(mix(brick_tint(ivec2(place)), 0.5, blur) + lean, 0.0, 1.0);
  return vec3(shade, mix(mortar, clamp(1.0 - shares.x * shares.y, 0.0, 1.0), is_far), 0.0);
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

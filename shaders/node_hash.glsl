/* Random numbers from coordinates. They are the published hashes that Cycles uses, Jenkins's lookup3
 * and Jarzynski and Olano's PCG, so that a pattern here has its features where Cycles has them. */

uint rotated_bits(uint x, uint by)
{
  return (x << by) | (x >> (32u - by));
}

/* Of the first `size` components. The others must be zero. */
uint hash_words(uvec4 key, int size)
{
  uvec3 s = key.xyz + uint(0xdeadbeefu + uint(4 * size + 13));
  if (size == 4) {
    uvec3 turns = uvec3(4u, 6u, 8u);
    for (int i = 0; i < 6; i++) {
      s = uvec3(s.y, s.z + s.y, (s.x - s.z) ^ rotated_bits(s.z, turns.x));
      turns = i == 2 ? uvec3(16u, 19u, 4u) : turns.yzx;
    }
    s.x += key.w;
  }
  s.z = (s.z ^ s.y) - rotated_bits(s.y, 14u);
  s.x = (s.x ^ s.z) - rotated_bits(s.z, 11u);
  s.y = (s.y ^ s.x) - rotated_bits(s.x, 25u);
  s.z = (s.z ^ s.y) - rotated_bits(s.y, 16u);
  s.x = (s.x ^ s.z) - rotated_bits(s.z, 4u);
  s.y = (s.y ^ s.x) - rotated_bits(s.x, 14u);
  return (s.z ^ s.y) - rotated_bits(s.y, 24u);
}

/* Ones for the first `size` components, and zeros for the rest. */
vec4 first_axes(int size)
{
  return step(vec4(1.0, 2.0, 3.0, 4.0), vec4(float(size)));
}

float random_number(vec4 p, int size)
{
  return float(hash_words(floatBitsToUint(p) * uvec4(first_axes(size)), size)) / 4294967295.0;
}

/* The same point with one more coordinate, which gives it another number. */
float random_beside(vec4 p, float seed, int size)
{
  vec4 place = size == 1 ? vec4(p.x, seed, 0.0, 0.0) : size == 2 ? vec4(p.xy, seed, 0.0) : vec4(p.xyz, seed);
  return random_number(place, size + 1);
}

vec3 random_colour(vec4 p, int size)
{
  if (size == 4) {
    return vec3(random_number(p, 4), random_number(p.zxwy, 4), random_number(p.wzyx, 4));
  }
  return vec3(random_number(p, size), random_beside(p, 1.0, size), random_beside(p, 2.0, size));
}

vec4 random_point(vec4 p, int size)
{
  if (size == 4) {
    return vec4(random_number(p, 4), random_number(p.wxyz, 4), random_number(p.zwxy, 4), random_number(p.yzwx, 4));
  }
  return vec4(random_colour(p, size), 0.0) * first_axes(size);
}

/* From whole coordinates, of which there are two to four. */
vec4 random_in_cell(vec4 cell, int size)
{
  ivec4 v = ivec4(cell) * 1664525 + 1013904223;
  for (int pass = 0; pass < 2; pass++) {
    v.x += size == 2 ? v.y * 1664525 : size == 3 ? v.y * v.z : v.y * v.w;
    v.y += size == 2 ? v.x * 1664525 : v.z * v.x;
    v.z += v.x * v.y;
    v.w += v.y * v.z;
    v = pass == 0 ? v ^ (v >> 16) : v;
  }
  return vec4(v & 0x7fffffff) / 2147483647.0 * first_axes(size);
}

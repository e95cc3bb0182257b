/* Perlin's improved noise in one to four dimensions, and Musgrave's fractals of it. */

float noise_slope(uint bits, vec4 p, int size)
{
  vec3 signs = 1.0 - 2.0 * vec3((uvec3(bits) >> uvec3(0u, 1u, 2u)) & 1u);
  if (size == 1) {
    return p.x * float((bits & 7u) + 1u) * ((bits & 8u) == 0u ? 1.0 : -1.0);
  }
  if (size == 2) {
    return dot((bits & 4u) == 0u ? p.xy : p.yx, signs.xy * vec2(1.0, 2.0));
  }
  uint h = bits & (size == 3 ? 15u : 31u);
  if (size == 3) {
    return dot(vec2(h < 8u ? p.x : p.y, h < 4u ? p.y : (h & 13u) == 12u ? p.x : p.z), signs.xy);
  }
  return dot(vec3(h < 24u ? p.x : p.y, h < 16u ? p.y : p.z, h < 8u ? p.z : p.w), signs);
}

/* From about -1 to 1. */
float perlin(vec4 p, int size)
{
  vec4 cell = floor(p);
  vec4 within = p - cell;
  vec4 eased = within * within * within * (10.0 + within * (6.0 * within - 15.0));
  float total = 0.0;
  for (int corner = 0; corner < (1 << size); corner++) {
    ivec4 offset = (ivec4(corner) >> ivec4(0, 1, 2, 3)) & 1;
    vec4 shares = mix(1.0 - eased, eased, vec4(offset));
    uint bits = hash_words(uvec4(ivec4(cell) + offset), size);
    total += shares.x * shares.y * shares.z * shares.w * noise_slope(bits, within - vec4(offset), size);
  }
  return total * (size == 1 ? 0.25 : size == 2 ? 0.6616 : size == 3 ? 0.982 : 0.8344);
}

vec4 noise_offset(float seed, int size)
{
  vec4 at = vec4(seed, 0.0, 0.0, 0.0);
  vec4 shift = vec4(size == 1 ? random_number(at, 1) : random_beside(at, 0.0, 1),
                    random_beside(at, 1.0, 1), random_beside(at, 2.0, 1), random_beside(at, 3.0, 1));
  return (100.0 + 100.0 * shift) * first_axes(size);
}

vec4 distorted(vec4 p, float amount, int size)
{
  vec4 shift = vec4(0.0);
  for (int axis = 0; axis < (amount == 0.0 ? 0 : size); axis++) {
    vec4 along = vec4(equal(ivec4(axis), ivec4(0, 1, 2, 3)));
    shift += along * perlin(p + noise_offset(float(axis), size), size);
  }
  return p + shift * amount;
}

/* `octaves` is the detail, roughness and lacunarity. `kind` is 0 for fBm, 1 multifractal, 2 hetero
 * terrain, 3 hybrid or 4 ridged. A part of an octave counts by that part. */
float fractal_noise(vec4 p, vec3 octaves, float offset, float gain, int kind, bool normalises, int size)
{
  float detail = clamp(octaves.x, 0.0, 15.0);
  float total = kind == 1 ? 1.0 : 0.0;
  float most = 0.0;
  float amplitude = 1.0;
  float weight = 1.0;
  float result = 0.0;
  for (int octave = 0; float(octave) < detail + 1.0; octave++) {
    float found = perlin(p, size);
    if (kind == 0) {
      total += amplitude * found;
    }
    else if (kind == 1) {
      total *= 1.0 + amplitude * found;
    }
    else if (kind == 2) {
      total += (found + offset) * amplitude * (octave == 0 ? 1.0 : total);
    }
    else if (kind == 3) {
      float layer = weight > 0.001 ? (found + offset) * amplitude * min(weight, 1.0) : 0.0;
      total += layer;
      weight = gain * layer;
    }
    else {
      float ridge = (offset - abs(found)) * (offset - abs(found)) * weight;
      total += float(octave) > detail ? 0.0 : ridge * amplitude;
      weight = clamp(gain * ridge, 0.0, 1.0);
    }
    most += amplitude;
    float now = kind == 0 && normalises ? 0.5 + 0.5 * total / most : total;
    result = mix(result, now, min(detail + 1.0 - float(octave), 1.0));
    amplitude *= max(octaves.y, 0.0);
    p *= octaves.z;
  }
  return result;
}

float wave_noise(vec3 p, float amount, float detail, float roughness)
{
  if (amount == 0.0) {
    return 0.0;
  }
  return amount * (2.0 * fractal_noise(vec4(p, 0.0), vec3(detail, roughness, 2.0), 0.0, 0.0, 0, true, 3) - 1.0);
}

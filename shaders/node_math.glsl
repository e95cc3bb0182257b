/* The arithmetic of shader nodes. Where a result is undefined, it is zero. */

vec3 divide_each(vec3 a, vec3 b)
{
  vec3 is_zero = vec3(equal(b, vec3(0.0)));
  return a * (1.0 - is_zero) / (b + is_zero);
}

float power_of(float a, float b)
{
  if (b == 0.0 || a == 0.0) {
    return float(b == 0.0);
  }
  float turn = a > 0.0 ? 1.0 : b == floor(b) ? 1.0 - 2.0 * mod(b, 2.0) : 0.0;
  return turn * pow(abs(a), b);
}

vec3 power_each(vec3 a, vec3 b)
{
  return vec3(power_of(a.x, b.x), power_of(a.y, b.y), power_of(a.z, b.z));
}

vec3 wrap_each(vec3 a, vec3 high, vec3 low)
{
  return low + (high - low) * fract(divide_each(a - low, high - low));
}

vec3 smoother_each(vec3 t)
{
  return t * t * t * (10.0 + t * (6.0 * t - 15.0));
}

float smooth_minimum(float a, float b, float reach)
{
  float closeness = reach == 0.0 ? 0.0 : max(reach - abs(a - b), 0.0) / reach;
  return min(a, b) - closeness * closeness * closeness * reach / 6.0;
}

float angle_of(float y, float x)
{
  return x == 0.0 && y == 0.0 ? 0.0 : atan(y, x);
}

vec3 unit_or_zero(vec3 v)
{
  return v * inversesqrt(max(dot(v, v), 1e-35));
}

/* About X, then Y, then Z. */
mat3 rotation_of(vec3 angles)
{
  vec3 c = cos(angles);
  vec3 s = sin(angles);
  return mat3(vec3(c.z, s.z, 0.0), vec3(-s.z, c.z, 0.0), vec3(0.0, 0.0, 1.0)) *
         mat3(vec3(c.y, 0.0, -s.y), vec3(0.0, 1.0, 0.0), vec3(s.y, 0.0, c.y)) *
         mat3(vec3(1.0, 0.0, 0.0), vec3(0.0, c.x, s.x), vec3(0.0, -s.x, c.x));
}

vec3 turned_about(vec3 v, vec3 axis, float angle)
{
  vec3 k = unit_or_zero(axis);
  vec3 along = k * dot(k, v);
  return dot(k, k) == 0.0 ? v : along + (v - along) * cos(angle) + cross(k, v) * sin(angle);
}

/* How much unpolarised light a dielectric reflects. */
float fresnel(float cosine, float index)
{
  float square = 1.0 - (1.0 - cosine * cosine) / (index * index);
  if (square <= 0.0) {
    return 1.0;
  }
  float inside = sqrt(square);
  vec2 shares = vec2(cosine - index * inside, index * cosine - inside) /
                vec2(cosine + index * inside, index * cosine + inside);
  return 0.5 * dot(shares, shares);
}

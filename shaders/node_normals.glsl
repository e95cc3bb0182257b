/* Bumps and normal maps. Slopes come from the neighbouring pixels, so a mesh needs no tangents. */

/* How fast a value rises along the surface, as a vector in it. */
vec3 surface_gradient(float value, vec3 n)
{
  vec3 dx = hit_slope_x();
  vec3 dy = hit_slope_y();
  float area = dot(cross(dx, dy), n);
  return area == 0.0 ? vec3(0.0) : (dFdx(value) * cross(dy, n) + dFdy(value) * cross(n, dx)) / area;
}

vec3 bumped(vec3 n, float height, float strength)
{
  n = unit_or_zero(n);
  return unit_or_zero(mix(n, unit_or_zero(n - surface_gradient(height, n)), max(strength, 0.0)));
}

vec3 from_tangent_space(vec3 stored, vec2 uv, float strength)
{
  float side = 1.0 - 2.0 * hit_backfacing();
  vec3 n = side * hit_normal();
  vec3 rising_v = surface_gradient(uv.y, n);
  float hand = sign(dot(cross(surface_gradient(uv.x, n), rising_v), n));
  vec3 tangent = hand * unit_or_zero(cross(rising_v, n));
  vec3 lean = (stored.x * tangent + stored.y * hand * cross(n, tangent)) * strength;
  return side * unit_or_zero(lean + n * max(mix(1.0, stored.z, clamp(strength, 0.0, 1.0)), 1e-4));
}

/* Colour spaces and blend modes of shader nodes. */

float hue_of(vec3 c, float high, float span)
{
  if (span <= 0.0) {
    return 0.0;
  }
  vec3 leads = (c.gbr - c.brg) / span + vec3(0.0, 2.0, 4.0);
  return fract((c.r == high ? leads.x : c.g == high ? leads.y : leads.z) / 6.0);
}

vec3 pure_hue(float hue)
{
  return clamp(abs(fract(hue + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
}

vec3 rgb_to_hsv(vec3 c)
{
  float high = max(c.r, max(c.g, c.b));
  float span = high - min(c.r, min(c.g, c.b));
  return vec3(hue_of(c, high, span), high == 0.0 ? 0.0 : span / high, high);
}

vec3 hsv_to_rgb(vec3 c)
{
  return c.z * (1.0 + c.y * (pure_hue(c.x) - 1.0));
}

vec3 rgb_to_hsl(vec3 c)
{
  float high = max(c.r, max(c.g, c.b));
  float span = high - min(c.r, min(c.g, c.b));
  float lightness = min(high - 0.5 * span, 1.0);
  return vec3(hue_of(c, high, span), span / max(1.0 - abs(2.0 * lightness - 1.0), 1e-9), lightness);
}

vec3 hsl_to_rgb(vec3 c)
{
  return c.z + (pure_hue(c.x) - 0.5) * c.y * (1.0 - abs(2.0 * c.z - 1.0));
}

vec3 shift_hsv(vec3 rgb, float hue, float saturation, float value)
{
  vec3 c = rgb_to_hsv(rgb);
  return hsv_to_rgb(vec3(c.x + hue + 0.5, clamp(c.y * saturation, 0.0, 1.0), c.z * value));
}

vec3 apply_gamma(vec3 c, float power)
{
  return power == 0.0 ? vec3(1.0) : min(c, 0.0) + pow(max(c, 1e-30), vec3(power)) * step(1e-30, c);
}

vec3 blend_overlay(vec3 a, vec3 b)
{
  return mix(2.0 * a * b, 1.0 - 2.0 * (1.0 - a) * (1.0 - b), step(0.5, a));
}

/* The second colour's hue, and with `both` its saturation. A grey has no hue to give. */
vec3 blend_hue(vec3 a, vec3 b, float share, float both)
{
  vec3 own = rgb_to_hsv(a);
  vec3 other = rgb_to_hsv(b);
  return other.y == 0.0 ? a : mix(a, hsv_to_rgb(mix(own, other, vec3(1.0, both, 0.0))), share);
}

vec3 blend_hsv(vec3 a, vec3 b, vec3 shares)
{
  vec3 own = rgb_to_hsv(a);
  return hsv_to_rgb(mix(own, rgb_to_hsv(b), own.y == 0.0 ? shares * vec3(0.0, 0.0, 1.0) : shares));
}

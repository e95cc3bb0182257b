vec3 to_display(vec3 linear)
{
  vec3 c = clamp(linear, 0.0, 1.0);
  return mix(c * 12.92, 1.055 * pow(c, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, c));
}

vec3 from_srgb(vec3 c)
{
  return mix(c / 12.92, pow((c + 0.055) / 1.055, vec3(2.4)), step(0.04045, c));
}

/* Blender shows the viewport's overlay layer through a plain gamma of 2.2. */
vec3 to_overlay(vec3 display)
{
  return pow(display, vec3(2.2));
}

/* What a canvas holds for a scene-linear colour. `colour_settings.py` lays out the table. */
vec3 shown(vec3 linear)
{
#if defined(LINEAR_OUT)
  return linear;
#elif defined(COLOUR_LUT)
  return textureLod(colour_lut, (log2(max(linear, 0.0) * 255.0 + 1.0) * 3.0 + 0.5) / 43.0, 0.0).rgb;
#else
  return to_display(linear);
#endif
}

/* A portal's pixels have an alpha of one half, and those of a fill that may repeat a little less. */
bool is_fill(float alpha)
{
  return abs(alpha - 126.0 / 255.0) < 0.002;
}

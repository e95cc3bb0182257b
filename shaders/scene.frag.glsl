#ifndef DEPTH_ONLY
vec3 light_on(vec3 n)
{
  vec3 light = view.ambient.rgb;
  if (view.towards_eye.w > 0.0) {
    /* With no lamps, light comes from the eye: the same on both sides of any portal. */
    vec3 v = view.eye.w > 0.0 ? normalize(-v_position) : view.towards_eye.xyz;
    float distance_away = view.eye.w * length(v_position) * view.counts.w;
    return light + (0.25 + 0.75 * abs(dot(n, v))) * (0.3 + 0.7 / (1.0 + 0.25 * distance_away));
  }
  int suns = int(view.counts.x);
  int lamps = int(view.counts.y);
  for (int i = 0; i < suns; i++) {
    light += view.lamps[3 * i + 1].rgb * max(dot(n, view.lamps[3 * i].xyz), 0.0);
  }
  for (int i = suns; i < lamps; i++) {
    vec4 place = view.lamps[3 * i];
    vec4 strength = view.lamps[3 * i + 1];
    vec4 cone = view.lamps[3 * i + 2];
    vec3 way = place.xyz - v_position;
    float square = max(dot(way, way), 1e-8);
    if (square * place.w >= 1.0) {
      continue;
    }
    way *= inversesqrt(square);
    float spent = square * place.w;
    float fade = max(1.0 - spent * spent, 0.0);
    float beam = smoothstep(0.0, 1.0, dot(way, cone.xyz) + cone.w);
    light += strength.rgb * (max(dot(n, way), 0.0) * fade * fade * beam / max(square, strength.w));
  }
  return light;
}
#endif

void main()
{
#ifdef CUT
  for (int i = 0; i < int(view.counts.z); i++) {
    if (dot(view.cuts[i], vec4(v_position, 1.0)) < 0.0) {
      discard;
    }
  }
#endif
#ifdef DEPTH_ONLY
  colour = vec4(0.0);
#else
  vec3 matte = base.rgb;
  vec3 glow = emission.rgb;
#  ifdef TEXTURED
  vec3 texel = texture(picture, v_uv).rgb;
  matte *= mix(vec3(1.0), texel, textured.x);
  glow *= mix(vec3(1.0), texel, textured.y);
#  endif
  vec3 n = v_normal * inversesqrt(max(dot(v_normal, v_normal), 1e-30));
  colour = vec4(to_display((matte * light_on(gl_FrontFacing ? n : -n) + glow) * view.ambient.w), 1.0);
#endif
}

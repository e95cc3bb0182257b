/* Alpha from which a blended surface is drawn with the opaque ones. */
#define SOLID 0.99

#ifdef MAPPED
vec2 mapped(int image)
{
  vec3 place = vec3(v_uv, 1.0);
  return vec2(dot(material.uv_maps[2 * image].xyz, place), dot(material.uv_maps[2 * image + 1].xyz, place));
}
#endif

#ifdef ALPHA_INPUT
float surface_alpha()
{
  float alpha = material.alpha.x;
#  ifdef MASK_IMAGE
  alpha *= dot(texture(mask_image, mapped(2)), material.channel);
#  endif
#  ifdef TINTED
  alpha *= mix(1.0, v_tint.a, material.alpha.w);
#  endif
  alpha = material.alpha.y < 0.0 ? clamp(alpha, 0.0, 1.0) : float(alpha > material.alpha.y);
  return abs(material.alpha.z - alpha);
}
#endif

#ifdef SHADED
#  ifdef HEADLIGHT
/* With no lamps, light comes from the eye: the same on both sides of any portal. */
float headlight(vec3 place, vec3 n)
{
#    ifdef SKEWED
  /* Angles and lengths are the eye's own, so that a warp's face does not show. */
  mat3 rows = mat3(view.to_eye[0].xyz, view.to_eye[1].xyz, view.to_eye[2].xyz);
  place = place * rows;
  n = normalize(inverse(rows) * n);
  vec4 towards_eye = vec4(0.0, 0.0, 1.0, 1.0);
#    else
  vec4 towards_eye = view.towards_eye;
#    endif
  vec3 v = view.eye.w > 0.0 ? normalize(-place) : towards_eye.xyz;
  float distance_away = view.eye.w * length(place) * towards_eye.w;
  return (0.25 + 0.75 * abs(dot(n, v))) * (0.3 + 0.7 / (1.0 + 0.25 * distance_away));
}
#  endif

#  ifdef CAP
/* Moves a point along the line of sight, back to where that line came through the cuts. */
void onto_cap(inout vec3 place, inout vec3 n)
{
  vec3 back = view.eye.w > 0.0 ? -place : view.towards_eye.xyz;
  float nearest = 1e30;
  for (int i = 0; i < int(view.counts.w); i++) {
    float way = dot(view.cuts[i], vec4(place, 1.0)) / max(-dot(view.cuts[i].xyz, back), 1e-20);
    if (way < nearest) {
      nearest = way;
      n = -view.cuts[i].xyz;
    }
  }
  place += back * nearest;
}
#  endif

vec3 light_on(vec3 place, vec3 n)
{
  vec3 light = max(view.ambient[0].rgb + n.z * (view.ambient[1].rgb + n.z * view.ambient[2].rgb), 0.0);
#  ifdef HEADLIGHT
  light += headlight(place, n);
#  endif
#  ifdef BAKED
  light = baked_light(place, n, light);
#  endif
#  ifdef LAMPS
  light += lamplight(vec4(place + view.eye.xyz, 1.0), n);
#  endif
  return light;
}

vec3 shaded()
{
  vec3 matte = material.base.rgb;
  vec3 glow = material.emission.rgb;
#  ifdef PAINTED
  matte *= v_matte;
  glow *= v_glow;
#  endif
#  ifdef BASE_IMAGE
  matte *= texture(base_image, mapped(0)).rgb;
#  endif
#  ifdef EMISSION_IMAGE
  glow *= texture(emission_image, mapped(1)).rgb;
#  endif
#  ifdef TINTED
  matte *= mix(vec3(1.0), v_tint.rgb, material.base.w);
  glow *= mix(vec3(1.0), v_tint.rgb, material.emission.w);
#  endif
  vec3 n = v_normal * inversesqrt(max(dot(v_normal, v_normal), 1e-30));
  bool front = gl_FrontFacing != (view.counts.z > 0.0);
  n = front ? n : -n;
  vec3 place = v_position;
#  ifdef CAP
  if (front != (dot(cross(to_world[0].xyz, to_world[1].xyz), to_world[2].xyz) > 0.0)) {
    onto_cap(place, n);
  }
#  endif
  return shown((matte * light_on(place, n) + glow) * view.counts.y);
}
#endif

void main()
{
  float alpha = 1.0;
#ifdef ALPHA_INPUT
  alpha = surface_alpha();
#  if defined(GLASS)
  bool gone = alpha >= SOLID;
#  elif defined(SHADOW)
  bool gone = alpha < 0.5;
#  else
  bool gone = alpha < SOLID;
  alpha = 1.0;
#  endif
  if (gone) {
    discard;
  }
#endif
#ifdef CUT
  for (int i = 0; i < int(view.counts.x); i++) {
    if (dot(view.cuts[i], vec4(v_position, 1.0)) < 0.0) {
      discard;
    }
  }
#endif
#if defined(SHADED)
  colour = vec4(shaded(), alpha);
#elif defined(SHADOW)
  colour = vec4(mark > 0.0 ? mark : dot(view.ruler, vec4(v_position, 1.0)));
#else
  colour = vec4(0.0);
#endif
}

/* The colour of a surface, from the sky, baked light and lamps. */

#ifdef HEADLIGHT
/* With no lamps, light comes from the eye: the same on both sides of any portal. It gives how much
 * of it a surface gets, and how much of the sky's. Both fall off with distance and are less from
 * below, so that a shape stands out from a wall behind it. Left and right are alike, so that a
 * mirrored level looks mirrored. */
vec2 headlight(vec3 place, vec3 n)
{
  /* Angles and lengths are the eye's own, so that a warp's face does not show. */
  mat3 rows = eye_rows();
  place = place * rows;
#  ifdef SKEWED
  n = normalize(inverse(rows) * n);
#  else
  n = normalize(n * rows);
#  endif
  vec3 v = view.eye.w > 0.0 ? normalize(-place) : vec3(0.0, 0.0, 1.0);
  float facing = abs(dot(n, v));
  float nearness = 1.0 / (1.0 + 0.25 * view.eye.w * length(place));
  float relief = 1.0 + 0.35 * (n.y - v.y);
  return vec2((0.25 + 0.75 * facing) * (0.18 + 0.95 * nearness), (0.6 + 0.4 * facing) * min(0.4 + 0.9 * nearness, 1.0)) * relief;
}
#endif

#ifdef CAP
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
#endif

vec3 sky_light(vec3 n)
{
  return max(view.ambient[0].rgb + n.z * (view.ambient[1].rgb + n.z * view.ambient[2].rgb), 0.0);
}

/* What a white matte surface shows, apart from lamps. */
vec3 light_all_round(vec3 place, vec3 n)
{
  vec3 light = sky_light(n);
#ifdef HEADLIGHT
  vec2 shares = headlight(place, n);
  light *= shares.y;
#  ifndef SKY_MAP
  light += shares.x;
#  endif
#endif
#ifdef BAKED
  light = baked_light(place, n, light);
#endif
  return light;
}

#if defined(GLOSSY) && defined(SKY_MAP)
/* The sky shows in a surface as far as its light gets there. Indoors, the room's own light does. */
vec3 reflection(Gloss gloss, vec3 n, vec3 light)
{
  vec3 way = normalize(mix(reflect(-gloss.towards_eye, n), n, gloss.roughness * gloss.roughness * 0.7));
  vec3 sky = blurred_sky(way, gloss.roughness);
#  ifdef BAKED
  float openness = min(dot(light, vec3(1.0)) / max(dot(sky_light(n), vec3(1.0)), 1e-9), 1.0);
  return mix(light, sky, smoothstep(0.3, 0.9, openness));
#  else
  return sky;
#  endif
}
#endif

vec3 shaded(Surface surface)
{
  vec3 n = hit_normal();
#ifdef NODES
  n = normalize(n + surface.bend);
#endif
  vec3 place = v_position;
#ifdef CAP
  if (hit_backfacing() > 0.0) {
    onto_cap(place, n);
  }
#endif
  vec3 light = light_all_round(place, n);
  vec3 found = surface.emission;
  Gloss gloss;
  gloss.specular = surface.specular;
  gloss.roughness = surface.roughness;
  gloss.towards_eye = hit_incoming();
  gloss.highlights = vec3(0.0);
#ifdef GLOSSY
  float smoothness = 1.0 - surface.roughness;
  vec3 share = reflectance(surface.specular, dot(n, gloss.towards_eye), smoothness * smoothness);
#  ifdef SKY_MAP
  found += share * reflection(gloss, n, light);
#  else
  found += share * light;
#  endif
  /* What a varnish reflects does not reach the colour beneath it. */
  surface.diffuse *= 1.0 - share + max(surface.specular - 0.04, 0.0);
#endif
#ifdef LAMPS
  light += lamplight(vec4(place + view.eye.xyz, 1.0), n, gloss);
#endif
  return shown((found + gloss.highlights + surface.diffuse * light) * view.counts.y);
}

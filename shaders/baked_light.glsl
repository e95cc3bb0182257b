/* Bounced light, glowing surfaces and the sky, from a lightmap or a probe. */

#ifdef PROBE
/* As `shade` in `probes.py`. */
vec3 probe_light(vec3 n)
{
  vec3 x = probe_rows[0].rgb;
  vec3 y = probe_rows[1].rgb;
  vec3 z = probe_rows[2].rgb;
  vec3 mean = max(probe_rows[3].rgb, 1e-9);
  vec3 slope = sqrt(x * x + y * y + z * z);
  vec3 focus = min(slope / (2.0 * mean), 1.0);
  vec3 facing = clamp(0.5 + 0.5 * (x * n.x + y * n.y + z * n.z) / max(slope, 1e-12), 1e-6, 1.0);
  vec3 power = 1.0 + 2.0 * focus;
  vec3 even = (1.0 - focus) / (1.0 + focus);
  return mean * (even + (1.0 - even) * (power + 1.0) * pow(facing, power));
}
#endif

#ifdef LIGHTMAP
/* Linear filtering that leaves out the texels behind a wall or a portal: see `clearance.py`. */
vec3 filtered_light(vec2 where)
{
  vec4 plain = textureLod(baked_atlas, where, 0.0);
  if (plain.a == 0.0) {
    return plain.rgb;
  }
  ivec2 size = textureSize(baked_atlas, 0);
  vec2 texel = where * vec2(size) - 0.5;
  vec4 total = vec4(0.0);
  for (int i = 0; i < 4; i++) {
    ivec2 cell = ivec2(floor(texel)) + ivec2(i & 1, i >> 1);
    vec2 offset = texel - vec2(cell);
    vec2 shares = max(1.0 - abs(offset) - 1e-3, 0.0);
    cell = clamp(cell, ivec2(0), size - 1);
    vec4 lines = texelFetch(baked_clearances, cell, 0);
    vec2 past = cos(lines.xz) * offset.x + sin(lines.xz) * offset.y - lines.yw;
    /* Not a step: just at a portal's plane, rounding must not hide a texel from its own side. */
    float seen = 1.0 / (1.0 + 1e5 * smoothstep(0.002, 0.03, max(past.x, past.y)));
    total += vec4(texelFetch(baked_atlas, cell, 0).rgb, 1.0) * (shares.x * shares.y * seen);
  }
  return total.rgb / total.a;
}

/* How many of its radii away a capsule's shadow has faded out. */
#  define CAPSULE_REACH 10.0

/* The share of the light that one traveller takes from a surface. */
float capsule_shadow(int first, vec3 place, vec3 n)
{
  vec4 ball = capsules.rows[first];
  vec3 axis = capsules.rows[first + 1].xyz;
  vec4 source = capsules.rows[first + 2];
  vec3 centre = ball.xyz - view.eye.xyz - place;

  /* Light from all round is hidden by the nearest ball on the axis. */
  vec3 way = centre - axis * clamp(dot(centre, axis) / max(dot(axis, axis), 1e-12), -1.0, 1.0);
  float square = max(dot(way, way), ball.w * ball.w + 1e-12);
  float fade = 1.0 - square / (CAPSULE_REACH * CAPSULE_REACH * ball.w * ball.w + 1e-12);
  if (fade <= 0.0 || dot(capsules.rows[first + 3], vec4(place + view.eye.xyz, 1.0)) < 0.0) {
    return 0.0;
  }
  float cover = ball.w * ball.w / square;
  float all_round = cover * clamp(dot(n, way) * inversesqrt(square) + 0.3 * cover, 0.0, 1.0);

  /* The rest comes in a cone, and is hidden by the ball that is nearest to the cone's middle. */
  vec3 across = axis - source.xyz * dot(axis, source.xyz);
  way = centre - axis * clamp(dot(centre, across) / max(dot(across, across), 1e-12), -1.0, 1.0);
  float away = max(length(way), ball.w + 1e-6);
  float size = asin(ball.w / away);
  float cone = mix(0.9, 0.15, source.w);
  float apart = acos(clamp(dot(way, source.xyz) / away, -1.0, 1.0));
  float overlap = 1.0 - smoothstep(abs(size - cone), size + cone + 1e-4, apart);
  float in_cone = overlap * min(size * size / (cone * cone), 1.0);
  float share = source.w * smoothstep(-0.1, 0.2, dot(n, source.xyz));
  return mix(all_round, in_cone, share) * fade;
}
#endif

/* What a white surface shows, apart from lamps. `live` is what it would show with no bake. */
vec3 baked_light(vec3 place, vec3 n, vec3 live)
{
#ifdef PROBE
  return max(probe_light(n), live * probe_rows[3].w);
#else
  bool flipped = dot(cross(to_world[0].xyz, to_world[1].xyz), to_world[2].xyz) < 0.0;
  bool front = (gl_FrontFacing != (view.counts.z > 0.0)) != flipped;
  vec3 light = filtered_light(front ? v_lightmap.xy : v_lightmap.zw);
  /* `InstanceLight.corners` gives a mesh with no lightmap its light in place of coordinates. */
  if (v_lightmap.w < -0.5) {
    light = max(v_lightmap.rgb, live * float(v_lightmap.w < -1.5));
  }
  for (int i = int(view.capsule_range.x); i < int(view.capsule_range.y); i++) {
    light *= 1.0 - 0.9 * capsule_shadow(4 * i, place, n);
  }
  return light;
#endif
}

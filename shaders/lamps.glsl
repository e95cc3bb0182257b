/* Direct light. Each beam is worked out in its lamp's own space, where the lamp stands at the
 * origin and shines down -Z, whatever portals lie between. `lamp_table.py` describes the rows. */

#define ROW(i) lamps.rows[first + (i)]
/* A shadow map holds this plus a number where the nearest thing is a portal. */
#define FIRST_PORTAL 1000000.0
/* Texels by which a lookup leaves its surface, so that the surface does not shade itself. */
#define LIFT 1.5
/* How many times as wide each of a sun's squares is as the last. */
#define SUN_STEP 5.0

#ifdef SHADOWS
vec4 texels_round(vec2 corner)
{
#  ifdef NO_GATHER
  ivec2 low = max(ivec2(corner) - 1, ivec2(0));
  ivec2 high = min(ivec2(corner), textureSize(atlas, 0) - 1);
  return vec4(texelFetch(atlas, ivec2(low.x, high.y), 0).r, texelFetch(atlas, high, 0).r,
              texelFetch(atlas, ivec2(high.x, low.y), 0).r, texelFetch(atlas, low, 0).r);
#  else
  return textureGather(atlas, corner * lamps.counts.y);
#  endif
}

float unshaded(vec2 texel, float depth, vec4 place)
{
  vec2 corner = floor(texel + 0.5);
  vec2 share = texel + 0.5 - corner;
  vec4 found = texels_round(corner);
  /* A portal's shadow starts exactly at its plane, or a line would show on the threshold. */
  int portal = int(max(max(max(found.x, found.y), max(found.z, found.w)) - FIRST_PORTAL, 0.0));
  float before_portal = step(0.0, dot(texelFetch(portal_planes, ivec2(portal & 255, portal >> 8), 0), place));
  vec4 lit = mix(step(vec4(depth), found), vec4(before_portal), step(vec4(FIRST_PORTAL), found));
  vec2 rows = mix(lit.wx, lit.zy, share.x);
  return mix(rows.x, rows.y, share.y);
}

vec2 unpacked(float pair)
{
  float high = floor(pair / 4096.0);
  return vec2(pair - 4096.0 * high, high);
}

/* The texel in the atlas, the depth, and whether the beam's tile holds that texel. */
vec4 on_tile(vec4 tile, vec2 texel, float depth)
{
  vec2 within = texel - tile.xy;
  vec2 room = min(within, unpacked(tile.z) - within);
  return vec4(within + unpacked(tile.w), depth, min(room.x, room.y) - 0.5);
}

vec4 on_cube(int first, vec3 q, vec3 n, float scale)
{
  vec3 size = abs(q);
  q += n * (LIFT * max(size.x, max(size.y, size.z)) / scale);
  size = abs(q);
  bool along_z = size.z >= max(size.x, size.y);
  bool along_x = size.x >= size.y;
  vec3 face = along_z ? q : along_x ? q.yzx : q.xzy;
  int slot = (along_z ? 0 : along_x ? 2 : 4) + int(face.z > 0.0);
  float depth = abs(face.z);
  return on_tile(ROW(7 + slot), face.xy * (scale / depth), depth);
}

#  ifdef SUNS
vec4 on_squares(int first, vec3 q, vec3 n, float scale)
{
  vec4 found = vec4(-1.0);
  for (int slot = 0; slot < 3 && found.w < 0.0; slot++) {
    vec3 lifted = q + n * (LIFT / scale);
    found = on_tile(ROW(7 + slot), lifted.xy * scale, -lifted.z);
    scale /= SUN_STEP;
  }
  return found;
}
#  endif
#endif

#ifdef AREAS
vec3 edge_light(vec3 a, vec3 b)
{
  vec3 normal = cross(a, b - a);
  float sine = max(length(normal), 1e-12);
  return normal * (atan(sine, dot(a, b)) / sine);
}

/* Lambert's formula for a rectangle. `shape` is its half sides and the tangent of half its spread. */
float area_light(vec3 q, vec3 n, vec4 shape)
{
  /* The sum of the edges of a lamp that looks any smaller is mostly rounding error. */
  vec2 side = max(shape.xy, vec2(0.01 * length(q)));
  vec3 a = vec3(side, 0.0) - q;
  vec3 b = vec3(-side.x, side.y, 0.0) - q;
  vec3 c = vec3(-side, 0.0) - q;
  vec3 d = vec3(side.x, -side.y, 0.0) - q;
  vec3 flux = (edge_light(a, b) + edge_light(b, c) + edge_light(c, d) + edge_light(d, a)) / 6.2831853;
  /* What the surface's horizon leaves of a disc that sends as much. */
  float total = length(flux);
  float seen = max(total * total + dot(flux, n), 0.0) / (total + 1.0);

  float depth = max(-q.z, 1e-6);
  float cone = length(vec2(shape.z, 2.0 * sqrt(shape.x * shape.y) / depth));
  float focused = max(cone - length(q.xy) / depth, 0.0) / max(cone - atan(cone), cone * cone * cone / (3.0 + 2.0 * cone * cone));
  return q.z < 0.0 ? seen * (shape.z > 100.0 ? 1.0 : focused) * 0.7853982 / (side.x * side.y) : 0.0;
}
#endif

#ifdef WARPS
vec3 by_rows(int first, vec4 place)
{
  return vec3(dot(ROW(0), place), dot(ROW(1), place), dot(ROW(2), place));
}
#endif

vec3 beam_light(int first, vec4 place, vec3 normal, inout Gloss gloss)
{
#ifdef WARPS
  /* A beam that pervades a warp finds each point where it is modelled, so no face shows. */
  bool pervades = first < 13 * int(lamps.counts.z);
  vec3 outside = vec3(dot(lamps.outward[0], place), dot(lamps.outward[1], place), dot(lamps.outward[2], place));
  place.xyz = pervades ? outside : place.xyz;
#endif
  vec4 x = ROW(0);
  vec4 y = ROW(1);
  vec4 z = ROW(2);
  vec3 q = vec3(dot(x, place), dot(y, place), dot(z, place));
  vec3 up = cross(x.xyz, y.xyz);
  vec3 n = vec3(dot(cross(y.xyz, z.xyz), normal), dot(cross(z.xyz, x.xyz), normal), dot(up, normal));
  n *= sign(dot(up, z.xyz)) * inversesqrt(max(dot(n, n), 1e-30));
#ifdef WARPS
  if (ROW(4).w < 0.0) {
    q += by_rows(first + 10, vec4(clamp(by_rows(first + 7, place), -1.0, 1.0), 0.0));
  }
#endif

  vec4 strength = ROW(3);
  float square = max(dot(q, q), 1e-8);
  float share = max(-dot(n, q), 0.0) * inversesqrt(square) / max(square, ROW(4).x);
#ifdef SPOTS
  vec4 cone = ROW(5);
  vec3 squeezed = vec3(q.xy * cone.xy, q.z);
  share *= smoothstep(0.0, 1.0, cone.w - cone.z * q.z * inversesqrt(max(dot(squeezed, squeezed), 1e-8)));
#endif
#ifdef AREAS
  if (ROW(4).z == 2.0) {
    share = area_light(q, n, ROW(5));
  }
#endif
  float spent = square * strength.w;
  float fade = max(1.0 - spent * spent, 0.0);
  share *= fade * fade;
#ifdef SUNS
  bool sun = ROW(4).z == 0.0;
  share = sun ? max(n.z, 0.0) : share;
#endif
#ifdef SHADOWS
  float scale = ROW(4).y;
  share = dot(ROW(6), place) >= 0.0 ? share : 0.0;
  if (share > 0.0 && scale > 0.0) {
#  ifdef WARPS
    if (pervades) {
      /* The map holds the surface squeezed, and the lookup must leave that one. */
      mat3 outward = mat3(lamps.outward[0].xyz, lamps.outward[1].xyz, lamps.outward[2].xyz);
      n = normalize(inverse(mat3(x.xyz, y.xyz, z.xyz)) * (inverse(outward) * normal));
    }
#  endif
#  ifdef SUNS
    vec4 found = sun ? on_squares(first, q, n, scale) : on_cube(first, q, n, scale);
    share *= found.w < 0.0 ? ROW(4).w : unshaded(found.xy, found.z, place);
#  else
    vec4 found = on_cube(first, q, n, scale);
    share *= found.w < 0.0 ? 0.0 : unshaded(found.xy, found.z, place);
#  endif
  }
#endif
#ifdef GLOSSY
  vec3 v = normalize(vec3(dot(x.xyz, gloss.towards_eye), dot(y.xyz, gloss.towards_eye), dot(z.xyz, gloss.towards_eye)));
  float radius_squared = ROW(4).z == 2.0 ? ROW(5).x * ROW(5).y : ROW(4).x;
  vec4 source = ROW(4).z == 0.0 ? vec4(0.0, 0.0, 1.0, 1e-4) : vec4(-q * inversesqrt(square), radius_squared / square);
  gloss.highlights += strength.rgb * share * highlight(gloss, n, v, source.xyz, sqrt(source.w));
#endif
  return strength.rgb * share;
}

/* A table with no beams starts with a black one. Testing last spares a software renderer a turn. */
vec3 lamplight(vec4 place, vec3 normal, inout Gloss gloss)
{
  vec3 light = vec3(0.0);
  int first = 0;
  int end = 13 * int(lamps.counts.x);
  do {
    light += beam_light(first, place, normal, gloss);
    first += 13;
  } while (first < end);
  return light;
}

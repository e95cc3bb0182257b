/* Images. Python cannot set how a texture is sampled, so that is all done here, on one that
 * repeats and has mipmaps. `edge` is 0 repeat, 1 extend, 2 clip or 3 mirror. `smoothing` is how many
 * texels are blended along each axis, or 0 to leave it to the GPU. It is negative where they are
 * blended as sRGB, which Cycles does with such an image and a GPU does not. */

float texel_weight(float away, int count)
{
  float far = max(2.0 - away, 0.0);
  float near = max(1.0 - away, 0.0);
  return count == 1 ? 1.0 : count == 2 ? near : (far * far * far - 4.0 * near * near * near) / 6.0;
}

/* `box` has the least and the greatest coordinates that may be read. */
vec4 sample_within(sampler2D picture, vec2 uv, vec2 dx, vec2 dy, vec4 box, int smoothing)
{
  vec2 size = vec2(textureSize(picture, 0));
  /* From afar every image is filtered alike, or it would sparkle. */
  if (smoothing == 0 || max(length(dx * size), length(dy * size)) > 1.5) {
    return textureGrad(picture, clamp(uv, box.xy, box.zw), dx, dy);
  }
  int count = abs(smoothing);
  vec2 first = floor(uv * size + 0.5 - 0.5 * float(count)) + 0.5;
  vec4 total = vec4(0.0);
  for (int number = 0; number < count * count; number++) {
    vec2 centre = first + vec2(float(number % count), float(number / count));
    vec2 away = abs(centre - uv * size);
    vec4 texel = texelFetch(picture, ivec2(fract(clamp(centre / size, box.xy, box.zw)) * size), 0);
    texel.rgb = smoothing < 0 ? to_display(texel.rgb) : texel.rgb;
    total += texel * texel_weight(away.x, count) * texel_weight(away.y, count);
  }
  return vec4(smoothing < 0 ? from_srgb(total.rgb) : total.rgb, total.a);
}

vec4 sample_image(sampler2D picture, vec2 uv, int edge, int smoothing)
{
  if (edge == 0 && smoothing == 0) {
    return texture(picture, uv);
  }
  vec2 hem = edge == 0 ? vec2(-1e30) : 0.5 / vec2(textureSize(picture, 0));
  vec2 place = edge == 3 ? 1.0 - abs(mod(uv, 2.0) - 1.0) : uv;
  vec4 found = sample_within(picture, place, dFdx(uv), dFdy(uv), vec4(hem, 1.0 - hem), smoothing);
  if (edge == 2) {
    vec2 inside = clamp(0.5 * min(uv, 1.0 - uv) / hem + 0.5, 0.0, 1.0);
    found *= smoothing == 1 ? step(0.5, min(inside.x, inside.y)) : inside.x * inside.y;
  }
  return found;
}

/* UDIM tiles, side by side in one texture. `tiles` has the first of them, and how many there are. */
vec4 sample_tiles(sampler2D picture, vec2 uv, vec4 tiles, int edge, int smoothing)
{
  vec2 place = (uv - tiles.xy) / tiles.zw;
  vec2 low = floor(uv - tiles.xy) / tiles.zw;
  vec2 hem = 0.5 / vec2(textureSize(picture, 0));
  vec4 box = vec4(low + hem, low + 1.0 / tiles.zw - hem);
  vec4 found = sample_within(picture, place, dFdx(place), dFdy(place), box, smoothing);
  return found * float(min(place.x, place.y) >= 0.0 && max(place.x, place.y) < 1.0);
}

/* Each side of a box, seen from outside. They are blended where the normal is near an edge. */
vec4 sample_box(sampler2D picture, vec3 p, vec3 n, float blend, int edge, int smoothing)
{
  vec3 a = abs(n) / max(dot(abs(n), vec3(1.0)), 1e-20);
  float limit = 0.5 + 0.5 * blend;
  vec3 over_next = a / max(a + a.yzx, 1e-20);
  vec3 leads = clamp((over_next - 1.0 + limit) / max(blend, 1e-6), 0.0, 1.0);
  vec3 shares = ((2.0 - limit) * a + limit - 1.0) / max(blend, 1e-6);
  vec3 is_slight = vec3(lessThan(a, (1.0 - limit) * (a.yzx + a.zxy)));
  if (blend <= 0.0 || any(greaterThan(min(over_next, 1.0 - over_next.zxy), vec3(limit)))) {
    shares = a.x >= max(a.y, a.z) ? vec3(1.0, 0.0, 0.0) : a.y >= a.z ? vec3(0.0, 1.0, 0.0) : vec3(0.0, 0.0, 1.0);
  }
  else if (is_slight.z + is_slight.x + is_slight.y > 0.0) {
    shares = is_slight.z > 0.0 ? vec3(leads.x, 1.0 - leads.x, 0.0) :
             is_slight.x > 0.0 ? vec3(0.0, leads.y, 1.0 - leads.y) : vec3(1.0 - leads.z, 0.0, leads.z);
  }
  return shares.x * sample_image(picture, vec2(n.x < 0.0 ? 1.0 - p.y : p.y, p.z), edge, smoothing) +
         shares.y * sample_image(picture, vec2(n.y > 0.0 ? 1.0 - p.x : p.x, p.z), edge, smoothing) +
         shares.z * sample_image(picture, vec2(n.z > 0.0 ? 1.0 - p.y : p.y, p.x), edge, smoothing);
}

vec3 onto_tube(vec3 p)
{
  return vec3(0.5 - angle_of(p.x - 0.5, p.y - 0.5) / 6.2831853, p.z, 0.0);
}

vec3 onto_sphere(vec3 p)
{
  return vec3(onto_tube(p).x, 0.5 + angle_of(p.z - 0.5, length(p.xy - 0.5)) / 3.1415927, 0.0);
}

/* An equirectangular image. The slopes leave out the jump in longitude, which would blur a line. */
vec4 sample_panorama(sampler2D picture, vec3 way, int smoothing)
{
  vec2 uv = vec2(0.5 - angle_of(way.y, way.x) / 6.2831853, 0.5 + angle_of(way.z, length(way.xy)) / 3.1415927);
  vec2 dx = dFdx(uv);
  vec2 dy = dFdy(uv);
  float hem = 0.5 / float(textureSize(picture, 0).y);
  vec4 box = vec4(-1.0, hem, 2.0, 1.0 - hem);
  return sample_within(picture, uv, dx - floor(dx + 0.5), dy - floor(dy + 0.5), box, smoothing);
}

vec4 sample_mirror_ball(sampler2D picture, vec3 way, int smoothing)
{
  return sample_image(picture, 0.5 + 0.5 * unit_or_zero(way - vec3(0.0, 1.0, 0.0)).xz, 1, smoothing);
}

/* The colour over its alpha for a `power` of -1, or times it for 1. For 2 it is its sRGB that is. */
vec3 with_alpha_power(vec4 texel, float power)
{
  if (power > 1.0 && texel.a < 1.0) {
    return from_srgb(to_display(texel.rgb) * texel.a);
  }
  return texel.rgb * (power > 0.0 ? texel.a : power < 0.0 && texel.a > 0.0 ? 1.0 / texel.a : 1.0);
}

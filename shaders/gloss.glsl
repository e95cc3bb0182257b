/* Highlights and reflections: a GGX lobe with Schlick's Fresnel term. */

struct Gloss {
  vec3 specular;
  float roughness;
  vec3 towards_eye;
  vec3 highlights; /* the sum over the lamps */
};

/* `sharpness` is 1 for one facet, and less for a rough surface as a whole. */
vec3 reflectance(vec3 head_on, float cosine, float sharpness)
{
  float grazing = 1.0 - clamp(cosine, 0.0, 1.0);
  grazing *= grazing * grazing * grazing * grazing;
  return mix(head_on, max(vec3(min(50.0 * head_on.g, 1.0)), head_on), grazing * sharpness);
}

/* What is reflected of a lamp's light, for each part that a white matte surface would show.
 * A lamp's size, as an angle, widens its highlight. */
vec3 highlight(Gloss gloss, vec3 n, vec3 towards_eye, vec3 towards_lamp, float size)
{
  vec3 between = normalize(towards_eye + towards_lamp);
  float width = gloss.roughness * gloss.roughness;
  float square = clamp(width * width + 0.25 * size * size, 2e-4, 1.0);
  vec3 cosines = max(vec3(dot(n, towards_eye), dot(n, towards_lamp), dot(n, between)), 1e-3);
  float spread = 1.0 + cosines.z * cosines.z * (square - 1.0);
  vec2 masking = cosines.yx * sqrt(square + (1.0 - square) * cosines.xy * cosines.xy);
  float share = 0.5 * square / (spread * spread * (masking.x + masking.y));
  return share * reflectance(gloss.specular, dot(between, towards_lamp), 1.0);
}

#if defined(GLOSSY) && defined(SKY_MAP)
/* `sky_light.py` stacks five panoramas, each blurred for a rougher surface than the last. */
vec3 blurred_sky(vec3 way, float roughness)
{
  vec2 size = vec2(textureSize(sky_map, 0)) / vec2(1.0, 5.0);
  vec2 place = vec2(atan(way.y, way.x + 1e-20) / 6.2831853 + 1.5, asin(clamp(way.z, -1.0, 1.0)) / 3.1415927 + 0.5);
  place = place * size - 0.5;
  place.y = clamp(place.y, 0.0, size.y - 1.001);
  float blur = min(4.0 * roughness, 3.999);
  vec3 shares = fract(vec3(place, blur));
  vec3 found = vec3(0.0);
  for (int corner = 0; corner < 8; corner++) {
    ivec3 offset = (ivec3(corner) >> ivec3(0, 1, 2)) & 1;
    ivec3 texel = ivec3(vec3(place, blur)) + offset;
    vec3 own = mix(1.0 - shares, shares, vec3(offset));
    found += own.x * own.y * own.z * texelFetch(sky_map, ivec2(texel.x % int(size.x), texel.y + texel.z * int(size.y)), 0).rgb;
  }
  return found;
}
#endif

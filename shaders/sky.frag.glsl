/* The world's image. The rows take a pixel to a direction in the image's own space. */

vec3 texel(ivec2 place)
{
  ivec2 size = textureSize(source, 0);
  return texelFetch(source, ivec2(place.x % size.x, clamp(place.y, 0, size.y - 1)), 0).rgb;
}

void main()
{
  vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
#ifdef CHART
  /* Pixels of equal area on the sphere, with rows of equal Z. */
  vec2 place = pixel.xy * vec2(row_x.w, row_y.w);
  float z = 2.0 * place.y - 1.0;
  pixel = vec3(sqrt(1.0 - z * z) * vec2(cos(6.2831853 * place.x), sin(6.2831853 * place.x)), z);
#endif
  vec3 way = vec3(dot(row_x.xyz, pixel), dot(row_y.xyz, pixel), dot(row_z.xyz, pixel));
  vec2 uv = vec2(atan(way.y, -way.x) / 6.2831853, atan(way.z, length(way.xy)) / 3.1415927 + 0.5);
#ifdef CHART
  vec3 found = textureLod(source, vec2(fract(uv.x), clamp(uv.y, 0.01, 0.99)), row_z.w).rgb;
#else
  /* Filtered here, since a GPU's own filter blurs the line where the longitude jumps. */
  vec2 place = vec2(uv.x + 1.0, uv.y) * vec2(textureSize(source, 0)) - 0.5;
  ivec2 corner = ivec2(floor(place));
  vec2 share = fract(place);
  vec3 found = mix(mix(texel(corner), texel(corner + ivec2(1, 0)), share.x),
                   mix(texel(corner + ivec2(0, 1)), texel(corner + 1), share.x),
                   share.y);
#endif
  colour = vec4(shown(found * tint.rgb), 1.0);
}

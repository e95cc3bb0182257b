/* Fills a polygon with a colour, an image or another buffer, sampled in screen space.
 * The rows of a homography take this pixel to the source's, which counts from `origin`. */

#ifndef COLOUR
vec2 source_place()
{
  vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
  return vec2(dot(row_x.xyz, pixel), dot(row_y.xyz, pixel)) / dot(row_w.xyz, pixel);
}

vec3 source_texel(vec2 place)
{
  return texelFetch(source, origin + ivec2(clamp(place, vec2(0.0), vec2(row_x.w, row_y.w) - 1.0)), 0).rgb;
}
#endif

void main()
{
#if defined(COLOUR)
  vec3 found = shown(tint.rgb);
#elif defined(IMAGE)
  vec3 found = shown(texture(source, clamp(source_place(), 0.001, 0.999)).rgb * tint.rgb);
#elif defined(SMOOTH)
  /* Python cannot choose the filter of an offscreen's texture. */
  vec2 place = source_place() - 0.5;
  vec2 corner = floor(place);
  vec2 share = place - corner;
  vec3 found = mix(
      mix(source_texel(corner), source_texel(corner + vec2(1.0, 0.0)), share.x),
      mix(source_texel(corner + vec2(0.0, 1.0)), source_texel(corner + 1.0), share.x),
      share.y);
#else
  vec3 found = source_texel(floor(source_place()));
#endif
#ifdef TO_OVERLAY
  found = to_overlay(found);
#endif
  colour = vec4(found, tint.a);
#ifdef WITH_ALPHA
  colour.a *= texelFetch(source, ivec2(source_place()), 0).a;
#endif
}

/* Fills a polygon with a colour, an image or another buffer, sampled in screen space.
 * The rows of a homography take this pixel to the source's. */

#if defined(TILE)
/* The columns of `placing` hold the scale and shift, and the source's corner and size in its buffer. */
vec2 source_place()
{
  return gl_FragCoord.xy * placing[0].x + placing[0].yz;
}

vec4 source_texel(vec2 place)
{
  return texelFetch(source, ivec2(placing[1].xy + clamp(place, vec2(0.0), placing[1].zw - 1.0)), 0);
}
#elif !defined(COLOUR)
vec2 source_place()
{
  vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
  return vec2(dot(row_x.xyz, pixel), dot(row_y.xyz, pixel)) / dot(row_w.xyz, pixel);
}

vec4 source_texel(vec2 place)
{
  return texelFetch(source, ivec2(clamp(place, vec2(0.0), vec2(row_x.w, row_y.w) - 1.0)), 0);
}
#endif

void main()
{
  float alpha = tint.a;
#if defined(COLOUR)
  vec3 found = shown(tint.rgb);
#elif defined(IMAGE)
  vec3 found = shown(texture(source, clamp(source_place(), 0.001, 0.999)).rgb * tint.rgb);
#elif defined(SMOOTH)
  /* Python cannot choose the filter of an offscreen's texture. */
  vec2 place = source_place() - 0.5;
  vec2 corner = floor(place);
  vec2 share = place - corner;
  vec4 blend = mix(
      mix(source_texel(corner), source_texel(corner + vec2(1.0, 0.0)), share.x),
      mix(source_texel(corner + vec2(0.0, 1.0)), source_texel(corner + 1.0), share.x),
      share.y);
  vec3 found = blend.rgb;
  /* Any pixel that has some of a fill's colour counts as fill. */
  vec4 corners = vec4(source_texel(corner).a, source_texel(corner + vec2(1.0, 0.0)).a,
                      source_texel(corner + vec2(0.0, 1.0)).a, source_texel(corner + 1.0).a);
  float own = min(min(corners.x, corners.y), min(corners.z, corners.w));
#else
  vec4 texel = source_texel(floor(source_place()));
  vec3 found = texel.rgb;
  float own = texel.a;
#endif
#ifdef TO_OVERLAY
  found = to_overlay(found);
#endif
#if defined(WITH_ALPHA)
  alpha *= texelFetch(source, ivec2(source_place()), 0).a;
#elif !defined(COLOUR) && !defined(IMAGE)
  alpha = alpha < 1.0 && is_fill(own) ? own : alpha;
#endif
  colour = vec4(found, alpha);
}

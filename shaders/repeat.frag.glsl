/* Gives a pixel of a portal's fill the colour that the same portal shows one lap nearer. The rows
 * take it there. If that is fill again it goes on, lap by lap, within the nearer portal's `bounds`. */

#define MOST_LAPS 64

void main()
{
  vec2 place = gl_FragCoord.xy - vec2(origin);
  vec4 found = texelFetch(source, ivec2(place), 0);
  bool was_fill = is_fill(found.a);
  float own = found.a;
  for (int lap = 0; lap < MOST_LAPS && is_fill(found.a); lap++) {
    vec3 pixel = vec3(place, 1.0);
    place = vec2(dot(row_x.xyz, pixel), dot(row_y.xyz, pixel)) / dot(row_w.xyz, pixel);
    place = clamp(place, bounds.xy + 0.5, bounds.zw - 0.5);
    found = texelFetch(source, ivec2(place), 0);
  }
  if (!was_fill) {
    discard;
  }
  colour = vec4(found.rgb, own);
}

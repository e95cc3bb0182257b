/* Morphological anti-aliasing. It runs on the finished frame, so it cannot show a portal's seam.
 * A pixel on a staircase edge takes more of its neighbour's colour the nearer it is to a step. */

#define CONTRAST 0.06
#define REACH 8

vec3 at(ivec2 pixel)
{
  return texelFetch(source, clamp(pixel, ivec2(0), extent - 1), 0).rgb;
}

float contrast(vec3 a, vec3 b)
{
  vec3 d = abs(a - b);
  return max(d.r, max(d.g, d.b));
}

float share_of(float ahead, float behind)
{
  float nearer = abs(ahead) < abs(behind) ? ahead : behind;
  nearer = abs(ahead) == abs(behind) ? max(ahead, behind) : nearer;
  return nearer > 0.0 ? max(0.5 - nearer / (abs(ahead) + abs(behind)), 0.125) : 0.0;
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec4 centre = texelFetch(source, pixel, 0);
  vec3 own = centre.rgb;
  vec3 right = at(pixel + ivec2(1, 0));
  vec3 left = at(pixel - ivec2(1, 0));
  vec3 above = at(pixel + ivec2(0, 1));
  vec3 below = at(pixel - ivec2(0, 1));
  vec4 sides = vec4(contrast(own, right), contrast(own, left), contrast(own, above), contrast(own, below));
  vec2 strongest = max(sides.xz, sides.yw);
  ivec2 ways = ivec2(sides.x >= sides.y ? 1 : -1, sides.z >= sides.w ? 1 : -1);
  vec3 beside = ways.x > 0 ? right : left;
  vec3 beyond = ways.y > 0 ? above : below;

  /* How many pixels each axis's edge runs on for, each way; negative unless it then steps into
   * this pixel's row. The four runs share one loop, since a software renderer takes every pixel
   * through one turn of each loop, edge or not. */
  vec4 runs = vec4(-float(REACH));
  int run = strongest.x > CONTRAST ? 0 : 2;
  int end = strongest.y > CONTRAST ? 4 : 2;
  int far = 1;
  do {
    ivec2 across = run < 2 ? ivec2(ways.x, 0) : ivec2(0, ways.y);
    ivec2 place = pixel + across.yx * ((run & 1) == 0 ? far : -far);
    vec3 here = at(place);
    bool ended = contrast(here, at(place + across)) < 0.4 * (run < 2 ? strongest.x : strongest.y);
    bool steps_in = contrast(here, run < 2 ? beside : beyond) < contrast(here, own);
    float found = (float(far) - 0.5) * (steps_in ? 1.0 : -1.0);
    runs = mix(runs, vec4(found), vec4(equal(ivec4(ended ? run : -1), ivec4(0, 1, 2, 3))));
    far = ended || far == REACH ? 1 : far + 1;
    run += int(far == 1);
  } while (run < end);

  vec2 shares = vec2(share_of(runs.x, runs.y), share_of(runs.z, runs.w)) *
                vec2(greaterThan(strongest, vec2(CONTRAST)));
  colour = vec4(mix(own, shares.x >= shares.y ? beside : beyond, max(shares.x, shares.y)), centre.a);
}

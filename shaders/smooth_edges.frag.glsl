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

/* How many pixels the edge runs on for; negative unless it then steps into this pixel's row. */
float run(ivec2 pixel, ivec2 along, ivec2 across, vec3 own, vec3 other, float least)
{
  for (int i = 1; i <= REACH; i++) {
    vec3 here = at(pixel + along * i);
    if (contrast(here, at(pixel + along * i + across)) < least) {
      return (float(i) - 0.5) * (contrast(here, other) < contrast(here, own) ? 1.0 : -1.0);
    }
  }
  return -float(REACH);
}

void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  vec3 own = at(pixel);
  vec4 sides = vec4(contrast(own, at(pixel + ivec2(1, 0))),
                    contrast(own, at(pixel - ivec2(1, 0))),
                    contrast(own, at(pixel + ivec2(0, 1))),
                    contrast(own, at(pixel - ivec2(0, 1))));
  vec2 strongest = max(sides.xz, sides.yw);
  vec3 change = vec3(0.0);
  float most = 0.0;
  if (max(strongest.x, strongest.y) <= CONTRAST) {
    colour = vec4(own, 1.0);
    return;
  }
  for (int axis = 0; axis < 2; axis++) {
    float strength = axis == 0 ? strongest.x : strongest.y;
    ivec2 across = axis == 0 ? ivec2(sides.x >= sides.y ? 1 : -1, 0) :
                               ivec2(0, sides.z >= sides.w ? 1 : -1);
    vec3 other = at(pixel + across);
    float ahead = run(pixel, across.yx, across, own, other, strength * 0.4);
    float behind = run(pixel, -across.yx, across, own, other, strength * 0.4);
    float nearer = abs(ahead) < abs(behind) ? ahead : behind;
    nearer = abs(ahead) == abs(behind) ? max(ahead, behind) : nearer;
    float share = nearer > 0.0 ? max(0.5 - nearer / (abs(ahead) + abs(behind)), 0.125) : 0.0;
    if (strength > CONTRAST && share > most) {
      most = share;
      change = (other - own) * share;
    }
  }
  colour = vec4(own + change, 1.0);
}

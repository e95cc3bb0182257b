/* The way that a pixel looks into the sky, with the functions of `mesh_hit.glsl`. */

/* The rows take a pixel to a direction, or with `CHART` to its longitude and latitude. */
vec3 hit_position()
{
  vec3 pixel = vec3(gl_FragCoord.xy, 1.0);
  vec3 way = vec3(dot(row_x.xyz, pixel), dot(row_y.xyz, pixel), dot(row_z.xyz, pixel));
#ifdef CHART
  return vec3(cos(way.y) * vec2(cos(way.x), sin(way.x)), sin(way.y));
#else
  return normalize(way);
#endif
}

float hit_backfacing()
{
  return 0.0;
}

vec3 hit_normal()
{
  return -hit_position();
}

vec3 hit_incoming()
{
  return hit_normal();
}

vec3 hit_face_normal()
{
  return hit_normal();
}

vec3 hit_slope_x()
{
  return dFdx(hit_position());
}

vec3 hit_slope_y()
{
  return dFdy(hit_position());
}

vec3 hit_from_eye()
{
  return model_to_eye(hit_position(), 0.0);
}

vec3 hit_window()
{
  return onto_window(hit_from_eye());
}

vec3 ray_kinds()
{
#ifdef CHART
  return vec3(0.0, 0.0, 1.0);
#else
  return vec3(1.0, 0.0, 0.0);
#endif
}

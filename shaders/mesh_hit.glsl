/* The point of a mesh that a pixel shows, as shader nodes ask for it. */

/* Whether the side that the normals point to is seen. */
bool faces_eye()
{
  return gl_FrontFacing != (view.counts.z > 0.0);
}

float hit_backfacing()
{
  return float(faces_eye() != (dot(cross(to_world[0].xyz, to_world[1].xyz), to_world[2].xyz) > 0.0));
}

vec3 hit_normal()
{
  return v_normal * inversesqrt(max(dot(v_normal, v_normal), 1e-30)) * (faces_eye() ? 1.0 : -1.0);
}

vec3 hit_incoming()
{
  return view.eye.w > 0.0 ? normalize(-v_position) : view.towards_eye.xyz;
}

/* In a warp, where the point is modelled, so that no texture jumps at a face. */
vec3 hit_position()
{
  vec4 place = vec4(v_position + view.eye.xyz, 1.0);
  return vec3(dot(view.to_model[0], place), dot(view.to_model[1], place), dot(view.to_model[2], place));
}

vec3 hit_slope_x()
{
  return dFdx(v_position);
}

vec3 hit_slope_y()
{
  return dFdy(v_position);
}

vec3 hit_face_normal()
{
  vec3 n = normalize(cross(hit_slope_x(), hit_slope_y()));
  return faceforward(n, -hit_incoming(), n);
}

vec3 hit_from_eye()
{
  return model_to_eye(v_position, 0.0);
}

vec3 hit_window()
{
  return onto_window(hit_from_eye());
}

/* Whether the ray is the eye's, a shadow's, or one that gathers the sky's light. */
vec3 ray_kinds()
{
#ifdef SHADOW
  return vec3(0.0, 1.0, 0.0);
#else
  return vec3(1.0, 0.0, 0.0);
#endif
}

/* How the eye stands to a view's world, through whatever portals lie between. */

mat3 eye_rows()
{
  return mat3(view.to_eye[0].xyz, view.to_eye[1].xyz, view.to_eye[2].xyz);
}

/* To and from the space of Blender's camera nodes, whose Z is ahead. `w` is 1 for a point. */
vec3 model_to_eye(vec3 v, float w)
{
  return (v - w * view.eye.xyz) * eye_rows() * vec3(1.0, 1.0, -1.0);
}

vec3 eye_to_model(vec3 v, float w)
{
  return v * vec3(1.0, 1.0, -1.0) * inverse(eye_rows()) + w * view.eye.xyz;
}

/* From 0 to 1 across the whole picture, whichever portal the point is seen through. */
vec3 onto_window(vec3 from_eye)
{
  return vec3(view.window.xy * from_eye.xy / (view.eye.w > 0.0 ? from_eye.z : 1.0) + view.window.zw, 0.0);
}

void main()
{
  vec3 x = to_world[0].xyz;
  vec3 y = to_world[1].xyz;
  vec3 z = to_world[2].xyz;
  v_position = x * position.x + y * position.y + z * position.z + (to_world[3].xyz - view.eye.xyz);
#ifdef SHADED
  /* The cofactor matrix keeps normals on the side that the winding calls the front. */
  v_normal = cross(y, z) * normal.x + cross(z, x) * normal.y + cross(x, y) * normal.z;
#endif
#ifdef MAPPED
  v_uv = uv;
#endif
#ifdef TINTED
  v_tint = tint;
#endif
  gl_Position = view.to_clip * vec4(v_position, 1.0);
#ifdef FARTHER
  /* Two shaders need not round alike, and the one that follows must pass this depth. */
  gl_Position.z += 2e-6 * (gl_Position.z + gl_Position.w);
#endif
}

#ifdef INVARIANT
invariant gl_Position;
#endif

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
  /* The same in every variant, since a lit pass must meet the depth that was laid down for it.
   * A bias would not help: it changes how triangles are clipped, which moves their depth more. */
  gl_Position = view.to_clip * vec4(v_position, 1.0);
}

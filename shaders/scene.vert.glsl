#ifdef INVARIANT
invariant gl_Position;
#endif

void main()
{
  vec3 x = to_world[0].xyz;
  vec3 y = to_world[1].xyz;
  vec3 z = to_world[2].xyz;
  vec3 place = to_world[3].xyz - view.eye.xyz;
#ifdef INSTANCED
  /* Each copy has a row: its three axes, and its place relative to `to_world`'s. */
  x = texelFetch(matrices, ivec2(0, gl_InstanceID), 0).xyz;
  y = texelFetch(matrices, ivec2(1, gl_InstanceID), 0).xyz;
  z = texelFetch(matrices, ivec2(2, gl_InstanceID), 0).xyz;
  place += texelFetch(matrices, ivec2(3, gl_InstanceID), 0).xyz;
#endif
  v_position = x * position.x + y * position.y + z * position.z + place;
#ifdef NORMALS
  /* The cofactor matrix keeps normals on the side that the winding calls the front. */
  v_normal = cross(y, z) * normal.x + cross(z, x) * normal.y + cross(x, y) * normal.z;
#endif
  /* `shaders.py` writes a line here for each attribute that goes on unchanged. */
  PASS_ATTRIBUTES
  /* The same in every variant, since a lit pass must meet the depth that was laid down for it.
   * A bias would not help: it changes how triangles are clipped, which moves their depth more. */
  gl_Position = view.to_clip * vec4(v_position, 1.0);
}

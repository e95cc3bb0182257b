void main()
{
  vec4 found = texelFetch(source, min(ivec2(gl_FragCoord.xy), extent - 1), 0);
  colour = vec4(shown(found.rgb), found.a);
}

void main()
{
  colour = vec4(mended(ivec2(gl_FragCoord.xy)), 1.0);
}

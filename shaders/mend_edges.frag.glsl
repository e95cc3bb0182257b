void main()
{
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  float own = marked_texel(pixel).a;
  colour = vec4(mended(pixel), is_fill(own) ? own : 1.0);
}

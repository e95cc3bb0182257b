void main()
{
  Surface surface = plain_surface();
  run_nodes(surface);
#ifdef CHART
  colour = vec4(surface.emission, 1.0);
#else
  colour = vec4(shown(surface.emission * view.counts.y), 1.0);
#endif
}

/* Alpha from which a blended surface is drawn with the opaque ones. */
#define SOLID 0.99

void main()
{
  float alpha = 1.0;
#ifdef MATERIAL
  Surface surface = plain_surface();
#  ifdef NODES
  run_nodes(surface);
#  endif
#  ifdef PAINTED
  surface.diffuse = v_matte;
  surface.emission = v_glow;
#    ifdef GLOSSY
  surface.specular = v_gloss.rgb;
  surface.roughness = v_gloss.w;
#    endif
#  endif
#endif
#ifdef ALPHA_INPUT
  alpha -= dot(surface.transmission, vec3(1.0 / 3.0));
#  if defined(GLASS)
  bool gone = alpha >= SOLID;
#  elif defined(SHADOW)
  bool gone = alpha < 0.5;
#  else
  bool gone = alpha < SOLID;
  alpha = 1.0;
#  endif
  if (gone) {
    discard;
  }
#endif
#ifdef CUT
  for (int i = 0; i < int(view.counts.x); i++) {
    if (dot(view.cuts[i], vec4(v_position, 1.0)) < 0.0) {
      discard;
    }
  }
#endif
#if defined(SHADED)
  colour = vec4(shaded(surface), alpha);
#elif defined(SHADOW)
  colour = vec4(mark > 0.0 ? mark : dot(view.ruler, vec4(v_position, 1.0)));
#elif defined(FILTER)
  colour = vec4(surface.transmission, 1.0);
#elif defined(SHAPES)
  float depth = hit_from_eye().z;
  vec3 n = normalize(inverse(eye_rows()) * hit_normal());
  colour = vec4(n.xy, view.eye.w > 0.0 ? 1.0 / max(depth, 1e-4) : 1.0 / (10.0 + abs(depth)), 1.0);
#else
  colour = vec4(0.0);
#endif
}

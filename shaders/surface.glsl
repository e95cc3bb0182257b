/* What a material does with light at one point. */

/* The colours add up: one that is half clear has half its diffuse colour. */
struct Surface {
  vec3 diffuse;
  vec3 specular; /* what it reflects head-on */
  float roughness;
  vec3 emission;
  vec3 transmission;
  vec3 bend; /* added to the mesh's normal */
};

Surface plain_surface()
{
  Surface surface;
  surface.diffuse = material.diffuse.rgb;
  surface.specular = material.specular.rgb;
  surface.roughness = material.specular.w;
  surface.emission = material.emission.rgb;
  surface.transmission = material.transmission.rgb;
  surface.bend = vec3(0.0);
  return surface;
}

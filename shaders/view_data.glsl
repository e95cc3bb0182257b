/* Positions and planes are relative to the eye, which keeps float32 precise far from the origin. */
struct ViewData {
  mat4 to_clip;
  vec4 eye;         /* w: 1 in perspective */
  vec4 towards_eye; /* w: 1 if the scene has no lamps */
  vec4 ambient;     /* w: exposure */
  vec4 counts;      /* suns, all lamps, cuts; w: from this world's lengths to the eye's */
  vec4 cuts[5];
  vec4 lamps[96];   /* three each: place and 1/reach^2; strength and radius^2; cone */
};

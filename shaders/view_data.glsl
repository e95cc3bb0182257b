/* Positions and planes are relative to the eye, which keeps float32 precise far from the origin. */
struct ViewData {
  mat4 to_clip;
  vec4 eye;         /* w: 1 in perspective */
  vec4 towards_eye; /* w: from this world's lengths to the eye's */
  vec4 counts;      /* cuts; exposure; 1 in a mirrored view; how many cuts have a cap */
  vec4 ruler;       /* the plane whose heights a shadow map stores */
  vec4 ambient[3];  /* the sky's light on a surface, by powers of its normal's Z */
  vec4 cuts[6];
  vec4 to_eye[3];
  vec4 capsule_range; /* the first of those in this view's space, and the end */
  vec4 window;      /* the scale and shift from the eye's space to the whole picture */
  vec4 to_model[3]; /* from a warp's inside to the world */
};

/* The first rows are as `Surface` has them. `shaders.py` sets how many values the nodes get. */
struct MaterialData {
  vec4 diffuse;
  vec4 emission;
  vec4 specular;    /* w: the roughness */
  vec4 transmission;
  vec4 values[VALUE_ROWS];
};

/* `baked_light.py` describes the rows. */
struct CapsuleData {
  vec4 rows[256];
};

/* `lamp_table.py` describes the rows. */
struct LampData {
  vec4 counts;      /* beams; an atlas texel's size; how many beams pervade the view's warp */
  vec4 outward[3];  /* from that warp's inside to the world */
  vec4 rows[416];
};

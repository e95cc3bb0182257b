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
};

struct MaterialData {
  vec4 base;        /* w: 1 if the colour attribute tints it */
  vec4 emission;    /* w: likewise */
  vec4 alpha;       /* share, cutoff or -1, 1 if inverted, 1 if the colour attribute has a say */
  vec4 channel;     /* which of the mask's channels is the alpha */
  vec4 uv_maps[6];  /* two rows each for the base, the emission and the mask */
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

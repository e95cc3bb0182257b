/** The add-on's own shaders, with the declarations that Blender would give them. */

import * as THREE from "three";
import bakedLight from "../../../shaders/baked_light.glsl";
import colour from "../../../shaders/colour.glsl";
import displayTransform from "../../../shaders/display_transform.frag.glsl";
import eyeSpace from "../../../shaders/eye_space.glsl";
import flatVertex from "../../../shaders/flat.vert.glsl";
import gloss from "../../../shaders/gloss.glsl";
import lamps from "../../../shaders/lamps.glsl";
import meshHit from "../../../shaders/mesh_hit.glsl";
import sceneFragment from "../../../shaders/scene.frag.glsl";
import sceneVertex from "../../../shaders/scene.vert.glsl";
import shading from "../../../shaders/shading.glsl";
import skyFragment from "../../../shaders/sky.frag.glsl";
import skyHit from "../../../shaders/sky_hit.glsl";
import smoothEdges from "../../../shaders/smooth_edges.frag.glsl";
import surface from "../../../shaders/surface.glsl";
import viewData from "../../../shaders/view_data.glsl";
import { MOST_CAPSULES } from "./viewData";

export type Uniforms = Record<string, THREE.IUniform>;

/** Compiled nodes, and how many of each kind of input they have. */
export interface Nodes {
  readonly source: string;
  readonly values: number;
  readonly attributes: number;
}

const PRECISION = ["float", "int", "sampler2D", "sampler3D"]
  .map((type) => `precision highp ${type};\n`)
  .join("");

function blocks(nodes: Nodes | null): string {
  const structs = viewData
    .replace("VALUE_ROWS", `${Math.max(nodes?.values ?? 0, 1)}`)
    .replace(/(CapsuleData \{\s*vec4 rows\[)\d+/, `$1${4 * MOST_CAPSULES}`);
  // One block, so that it has binding 0 with no call to say so.
  return `${structs}\nlayout(std140) uniform Frame { ViewData view; CapsuleData capsules; LampData lamps; };\n`;
}

function declared(uniforms: Uniforms): string {
  const typeOf = ({ value }: THREE.IUniform) => {
    if (value instanceof THREE.Data3DTexture) return "sampler3D";
    if (value instanceof THREE.Matrix4) return "mat4";
    if (value instanceof THREE.Vector4) return "vec4";
    if (value instanceof Int32Array) return "ivec2";
    if (value === null || value instanceof THREE.Texture) return "sampler2D";
    return typeof value === "number" ? "float" : "MaterialData";
  };
  return Object.entries(uniforms)
    .map(([name, uniform]) => `uniform ${typeOf(uniform)} ${name};\n`)
    .join("");
}

export function shader(
  flags: string[],
  uniforms: Uniforms,
  both: string,
  vertex: string,
  fragment: string,
) {
  const head = PRECISION + flags.map((flag) => `#define ${flag} 1\n`).join("") + both;
  return new THREE.RawShaderMaterial({
    glslVersion: THREE.GLSL3,
    uniforms,
    vertexShader: `${head}in vec3 position;\n${vertex}`,
    fragmentShader: `${head}${declared(uniforms)}out vec4 colour;\n${colour}${fragment}`,
    side: THREE.DoubleSide,
    forceSinglePass: true,
    blending: THREE.NoBlending,
  });
}

export function sceneShader(given: string[], uniforms: Uniforms, nodes: Nodes | null) {
  const flags = [
    ...given,
    "CUT",
    "NO_GATHER",
    "NORMALS",
    "MATERIAL",
    "LINEAR_OUT",
    ...(nodes ? ["NODES"] : []),
  ];
  const has = (...wanted: string[]) => wanted.every((flag) => flags.includes(flag));
  const passed = [
    ...(has("PAINTED") ? ["vec3 matte", "vec3 glow"] : []),
    ...(has("PAINTED", "GLOSSY") ? ["vec4 gloss"] : []),
    ...(has("LIGHTMAP") ? ["vec4 lightmap"] : []),
    ...Array.from({ length: nodes?.attributes ?? 0 }, (_, number) => `vec4 input${number}`),
  ];
  const varyings = (way: string) =>
    ["vec3 position", "vec3 normal", ...passed]
      .map((each) => `${way} ${each.replace(" ", " v_")};\n`)
      .join("");
  const inputs = ["vec3 normal", ...passed].map((each) => `in ${each};\n`).join("");
  const copies = passed.map((each) => each.replace(/\w+ (\w+)/, "v_$1 = $1;")).join(" ");
  const lights = [gloss, has("LAMPS") ? lamps : "", has("BAKED") ? bakedLight : ""].join("");
  const body = has("SHADED") ? lights + (nodes?.source ?? "") + shading : (nodes?.source ?? "");
  // three.js turns `gl_FrontFacing` round when it culls the other side, so faces are culled here.
  const main = has("ONE_SIDED")
    ? sceneFragment.replace("#ifdef CUT", "if (hit_backfacing() > 0.0) discard;\n#ifdef CUT")
    : sceneFragment;
  return shader(
    flags,
    uniforms,
    `${blocks(nodes)}uniform mat4 modelMatrix;\n#define to_world modelMatrix\n`,
    inputs + varyings("out") + sceneVertex.replace(/\bPASS_ATTRIBUTES\b/, copies),
    varyings("in") + eyeSpace + surface + meshHit + body + main,
  );
}

export function skyShader(uniforms: Uniforms, nodes: Nodes) {
  const fragment = eyeSpace + surface + skyHit + nodes.source + skyFragment;
  return shader(["LINEAR_OUT"], uniforms, blocks(nodes), flatVertex, fragment);
}

export function displayShader(uniforms: Uniforms) {
  return shader(
    uniforms.colour_lut ? ["COLOUR_LUT"] : [],
    uniforms,
    "",
    flatVertex,
    displayTransform,
  );
}

export function smoothingShader(uniforms: Uniforms) {
  return shader([], uniforms, "", flatVertex, smoothEdges);
}

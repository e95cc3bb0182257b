/**
 * The JSON of the `GOTHROUGH_level` glTF extension, which `output/gltf/` writes.
 * Coordinates are Blender's, with Z up. A matrix is 16 numbers, column by column. An object's key is
 * its place in `objects`, and a sector's number is one more than its place in `sectors`.
 */

import type { Polygon } from "../core/geometry/polygons";
import type { CameraShape } from "../core/visibility/lens";

export interface LevelJson {
  version: number;
  title: string;
  /** The length of a metre. */
  metre: number;
  depth: number;
  camera: number | null;
  sectors: string[];
  objects: ObjectJson[];
  drawing: DrawingJson;
}

export interface ObjectJson {
  name: string;
  /** In the world, when the level starts. */
  matrix: number[];
  parent?: number;
  sector?: number;
  /** The traveller that it moves with, which may be itself. */
  carrier?: number;
  hidden?: boolean;
  portal?: PortalJson;
  warp?: { frame: number[]; half: number[]; stretch: number[] };
  camera?: CameraJson;
}

export interface PortalJson {
  frame: number[];
  width: number;
  height: number;
  parts: Polygon[];
  destination: number | null;
  mirror: boolean;
  fill: number[];
}

export interface CameraJson extends CameraShape {
  depth: number;
  body: number | null;
  showsBody: boolean;
}

export interface ArrayJson {
  bufferView: number;
  type: "float32" | "float16" | "uint32" | "uint8";
  shape: number[];
}

/** The level as `fast` draws it. Only a published page has this. */
export interface DrawingJson {
  parts: { object: number; mesh: number; matrix: number[]; castsShadow: boolean }[];
  /** The objects that may move, hide or show. */
  moving: number[];
  meshes: { material: number; index: ArrayJson; attributes: Record<string, ArrayJson> }[];
  materials: MaterialJson[];
  lamps: LampJson[];
  sky: {
    colour: number[];
    ambient: number[];
    program: ProgramJson | null;
    reflections: ArrayJson | null;
  };
  bake: { image: ArrayJson; clearances: ArrayJson; probes: ProbesJson[] } | null;
  /** Each portal that has a fill image, with its texture. */
  fills: [number, number][];
  display: { exposure: number; table: ArrayJson | null };
  lightDepth: number;
  shadowSize: number;
  /** GLSL that defines `run_nodes`. */
  sources: string[];
  textures: ({ file: number; isSrgb: boolean } | { texels: ArrayJson })[];
}

export interface MaterialJson {
  /** Diffuse, emission, specular and transmission. */
  colours: number[][];
  roughness: number;
  program: ProgramJson | null;
  isGlossy: boolean;
  isMasked: boolean;
  blends: boolean;
  isTinted: boolean;
  isOneSided: boolean;
  isSeen: boolean;
}

export interface ProgramJson {
  surface: number;
  alpha: number;
  values: number[];
  images: number[];
  attributes: number;
  tables: ArrayJson | null;
}

export interface LampJson {
  object: number;
  kind: "SUN" | "POINT" | "SPOT" | "AREA";
  matrix: number[];
  strength: number[];
  reach: number;
  castsShadow: boolean;
  radius: number;
  extent: number[];
  angle: number;
  blend: number;
}

export interface ProbesJson {
  spacing: number;
  cells?: ArrayJson;
  light: ArrayJson;
  walls?: ArrayJson;
}

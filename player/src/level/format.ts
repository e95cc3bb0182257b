/**
 * The JSON of the `GOTHROUGH_level` glTF extension, which `output/gltf/` writes.
 * Coordinates are Blender's, with Z up. A matrix is 16 numbers, column by column. An object's key is
 * its place in `objects`, and a sector's number is one more than its place in `sectors`.
 */

import type { Emitter } from "../core/audio/ears";
import type { Polygon } from "../core/geometry/polygons";
import type { Rule } from "../core/logic/rules";
import type { PropSettings } from "../core/physics/prop";
import type { CharacterSettings } from "../core/physics/walkingCapsule";
import type { CameraShape } from "../core/visibility/lens";

export interface LevelJson {
  version: number;
  title: string;
  /** The length of a metre. */
  metre: number;
  depth: number;
  camera: number | null;
  /** Of the scene's renders. */
  resolution: [number, number];
  sectors: string[];
  objects: ObjectJson[];
  gravity: number[];
  abilities: Abilities;
  player: PlayerJson;
  /** Props and followers. */
  bodies: BodyJson[];
  /** The travellers that animation moves. */
  animated: number[];
  /** In the order in which they fire. */
  rules: Rule[];
  /** The 624 words of the generator that rewires a maze. */
  mazeState: number[] | null;
  drawing: DrawingJson;
  playback: PlaybackJson;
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
  /** From the cube of side two to a zone's box, in the object's frame. */
  zone?: number[];
}

export interface PortalJson {
  frame: number[];
  width: number;
  height: number;
  parts: Polygon[];
  destination: number | null;
  mirror: boolean;
  fill: number[];
  relinks: { portal: number | null; destination: number | null; bothWays: boolean }[];
  relinkBy: string;
  mazeCell: number;
}

export interface Abilities {
  portalGun: boolean;
  fly: boolean;
  jump: boolean;
  carry: boolean;
}

/** Lengths are in the frame of its `pose`, whose scale is a metre. */
export interface BodyJson {
  object: number | null;
  pose: number[];
  /** The least and the greatest corner of its box. */
  corners: number[][];
  radius: number;
  carriesGravity: boolean;
  character?: CharacterSettings;
  prop?: PropSettings;
}

export interface PlayerJson extends BodyJson {
  character: CharacterSettings;
  /** In its body's frame. */
  eye: number[];
  /** The object that it looks through, or else a lens. */
  camera: number | null;
  lens: CameraJson | null;
}

/** Animation and sound, sampled. Only a published page has this. */
export interface PlaybackJson {
  /** Frames a second. Each frame has a matrix, in the frame of the object's parent. */
  rate: number;
  tracks: { object: number; matrices: ArrayJson; period: number | null }[];
  /** The number of each rule that plays an action, with its matrices. */
  clips: [number, ArrayJson][];
  waves: { rate: number; samples: ArrayJson }[];
  speakers: SpeakerJson[];
  /** The waves of footsteps and impacts, if the level has them. */
  step: number | null;
  knock: number | null;
}

export interface SpeakerJson {
  object: number;
  wave: number;
  /** In seconds, which may be before the level's start. */
  starts: number[];
  loops: boolean;
  volume: number;
  pitch: number;
  emitter: Emitter;
}

export interface CameraJson extends CameraShape {
  depth: number;
  body: number | null;
  showsBody: boolean;
}

export interface ArrayJson {
  bufferView: number;
  type: "float32" | "float16" | "uint32" | "uint8" | "int16";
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

/** What the page's loop, its input devices and its HUD need of a simulation. */

import type { Matrix4, Vector3 } from "three";
import type { Space } from "../core/geometry/spaces";
import type { Lens } from "../core/visibility/lens";
import type { Abilities, CameraJson } from "../level/format";
import type { Snapshot } from "../poses/snapshot";
import type { Viewer } from "../poses/viewer";

/** From -1 to 1, in the body's frame. What is left out is released, as in `sim.control`. */
export interface Controls {
  forward?: number;
  right?: number;
  /** While flying. */
  up?: number;
  jump?: boolean;
  crouch?: boolean;
  run?: boolean;
  /** Multiplies the speed. */
  pace?: number;
}

/** All by name. */
export interface Crossing {
  /** Null for a player that has no object. */
  readonly traveller: string | null;
  readonly entry: string;
  readonly destination: string;
}

export interface RuleEvent {
  readonly time: number;
  readonly source: string;
  readonly when: string;
  readonly do: string;
  readonly target: string | null;
  readonly traveller: string | null;
}

/** A ray through portals, as a straight leg in each space, and whether one can stand at its end. */
export interface Pointing {
  readonly legs: readonly { start: Vector3; end: Vector3; space: Space }[];
  readonly isFloor: boolean;
}

/**
 * The body's frame has its origin between the feet, Y ahead and Z up, and the lengths of a player
 * that no portal has scaled. An eye or a hand looks down its -Z.
 */
export interface Game {
  readonly snapshot: Snapshot;
  /** The player's eye. A level with no player has one that starts from the scene's camera. */
  readonly camera: CameraJson;
  /** What the player sees through, for the rules that watch. */
  lens: Lens;
  /** As in its crossings. */
  readonly playerName: string | null;
  /** Of the player, in the world. */
  readonly place: { point: Vector3; sector: number };
  readonly abilities: Abilities;
  readonly events: readonly RuleEvent[];
  readonly variables: Readonly<Record<string, number>>;
  readonly finished: boolean;
  /** Seconds since the start. */
  readonly time: number;
  /** What a rule has put on the screen. */
  readonly message: string | null;
  /** What `use` or `carry` would act on now. */
  readonly prompt: "use" | "carry" | "drop" | null;

  control(controls: Controls): void;
  /** By radians: to the left, and up. */
  turn(yaw: number, pitch: number): void;
  /** Advance by some seconds, in fixed ticks, and leave the snapshot between two of them. */
  step(seconds: number): Crossing[];
  /** Gives the name of what was used. */
  use(): string | null;
  /** Pick up the prop that is aimed at, or drop the one that is held. */
  carry(): void;
  /** Let go of the held prop, along the line of aim. */
  throw(): void;
  /** Shoot one of the gun's two portals. */
  shoot(which: 0 | 1): void;
  toggleFlying(): void;
  /** Go back to the last checkpoint, or to the start. */
  respawn(): void;
  /** The player's eye; or an eye at a frame in the body's, which crosses portals by itself. */
  viewer(eye?: Matrix4): Viewer;
  /** Let sound begin, which a browser allows only after a click or a key; or pause it. */
  setAudible(audible: boolean): void;
  /** How loud a Speaker is now, in the left and the right ear. */
  loudness(key: number): number[];

  /** In a headset: the head and the hand that aims, in the body's frame. Null is the player's eye. */
  track(head: Matrix4 | null, hand: Matrix4 | null): void;
  /** Real walking: move the body at once by a level offset in its frame, as far as walls let it. */
  walkBy(offset: Vector3): void;
  /** Where the hand points. */
  pointing(): Pointing;
  /** Go there, if it is a floor, turned and scaled by the portals on the way. */
  teleport(): void;

  /** Free what the garbage collector cannot. */
  dispose(): void;
}

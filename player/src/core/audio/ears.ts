/** How loud a source is in each ear, given the ways that its sound takes. */

import { MathUtils, type Vector3 } from "three";
import type { SoundWay } from "./propagation";

/** In hertz. Walls and corners take more from what is above this. */
export const CROSSOVER = 700;
/** What one wall leaves of the low and of the high band. */
const WALL = [0.18, 0.02];
/** Bends that add this many metres take about half the power, and leave about `DEEPEST` at least. */
const [SHADOW, DEEPEST] = [0.6, 0.3];
/** The power that moves to the nearer ear, the high band's gain from behind, and a head's size. */
const [PAN, BEHIND, HEAD] = [0.8, 0.7, 0.3];

/** How a source's loudness falls with distance and angle. The names are a Blender Speaker's. */
export const PLAIN_EMITTER = {
  volume_min: 0,
  volume_max: 1,
  attenuation: 1,
  distance_reference: 1,
  distance_max: Infinity,
  cone_angle_inner: 360,
  cone_angle_outer: 360,
  cone_volume_outer: 1,
  model: "INVERSE_CLAMPED",
};
export type Emitter = typeof PLAIN_EMITTER;

/** A listener's unit axes, and how many times larger portals have made it. */
export interface Ears {
  readonly right: Vector3;
  readonly ahead: Vector3;
  readonly scale: number;
  readonly metre: number;
}

function falloff(
  { model, attenuation: rate, distance_reference, distance_max: far }: Emitter,
  length: number,
): number {
  const near = Math.max(distance_reference, 1e-6);
  const distance = model.endsWith("_CLAMPED") ? Math.max(Math.min(length, far), near) : length;
  if (model.startsWith("INVERSE")) return near / Math.max(near + rate * (distance - near), 1e-9);
  if (model.startsWith("LINEAR"))
    return Math.max(1 - (rate * (distance - near)) / Math.max(far - near, 1e-9), 0);
  return model.startsWith("EXPONENT") ? Math.max(distance / near, 1e-9) ** -rate : 1;
}

function gainOf(emitter: Emitter, distance: number, cosine: number): number {
  const { cone_angle_inner: inner, cone_angle_outer: outer } = emitter;
  const angle = 2 * MathUtils.radToDeg(Math.acos(MathUtils.clamp(cosine, -1, 1)));
  const outside = MathUtils.clamp((angle - inner) / Math.max(outer - inner, 1e-6), 0, 1);
  const gain = falloff(emitter, distance) * (1 + outside * (emitter.cone_volume_outer - 1));
  return MathUtils.clamp(gain, emitter.volume_min, emitter.volume_max);
}

/** The low band's gain for the left and the right ear, and then the high band's. */
export function gains(
  ways: readonly SoundWay[],
  emitter: Emitter,
  axis: Vector3,
  ears: Ears,
): number[] {
  const powers = [0, 0, 0, 0];
  let total = 0;
  for (const way of ways) {
    const [distance, excess] = [way.length / ears.scale, way.excess / (ears.scale * ears.metre)];
    const bent = 1 / Math.sqrt(1 + excess / (SHADOW + excess * DEEPEST ** 2));
    const gain = gainOf(emitter, distance, -way.arrival.dot(axis)) * bent;
    const apart = Math.min(distance / (HEAD * ears.metre), 1);
    const [side, behind] = [
      PAN * apart * way.heading.dot(ears.right),
      apart * Math.max(-way.heading.dot(ears.ahead), 0),
    ];
    const bands = [
      gain * WALL[0] ** way.walls,
      gain * bent * WALL[1] ** way.walls * (1 + behind * (BEHIND - 1)),
    ];
    // The loudest way decides. One that is nearly as loud is blended in, so that nothing leaps.
    const weight = bands[0] ** 8;
    for (let n = 0; n < 4; n++)
      powers[n] += weight * bands[n >> 1] ** 2 * (0.5 + (n & 1 ? side : -side) / 2);
    total += weight;
  }
  return powers.map((power) => (total ? Math.sqrt(power / total) : 0));
}

/** Asking some triangles where the ground is, and how deep a ball is in them. */

import { Vector3 } from "three";
import type { Face } from "../geometry/triangles";

/** The unit `normal` points out of the overlap. */
export interface Penetration {
  readonly normal: Vector3;
  readonly depth: number;
  readonly owner: number;
}

export interface Ground {
  readonly rise: number;
  readonly owner: number;
}

const scratch = new Vector3();
const heightAbove = (face: Face, point: Vector3) =>
  face.normal.dot(point) - face.normal.dot(face.a);

export function deepest(
  faces: readonly Face[],
  centres: readonly Vector3[],
  radius: number,
): Penetration | null {
  let best: Penetration | null = null;
  for (const face of faces) {
    for (const centre of centres) {
      const least: number = best?.depth ?? 1e-9;
      if (radius - Math.abs(heightAbove(face, centre)) <= least) continue;
      const distance = face.closestPointToPoint(centre, scratch).distanceTo(centre);
      if (radius - distance <= least) continue;
      const normal =
        distance > 1e-9 ? centre.clone().sub(scratch).divideScalar(distance) : face.normal;
      best = { normal, depth: radius - distance, owner: face.owner };
    }
  }
  return best;
}

/** How far a face is straight above a point, if it is within a range of heights. */
function riseTo(face: Face, point: Vector3, up: Vector3, low: number, high: number): number | null {
  const rise = -heightAbove(face, point) / face.normal.dot(up);
  return rise >= low && rise <= high && face.holds(scratch.copy(point).addScaledVector(up, rise))
    ? rise
    : null;
}

/** The highest level-enough face above or below any point. `level` is the steepest slope's cosine. */
export function ground(
  faces: readonly Face[],
  points: readonly Vector3[],
  up: Vector3,
  above: number,
  below: number,
  level: number,
): Ground | null {
  let best: Ground | null = null;
  for (const face of faces) {
    for (const point of Math.abs(face.normal.dot(up)) < level ? [] : points) {
      const rise = riseTo(face, point, up, best?.rise ?? -below, above);
      if (rise !== null) best = { rise, owner: face.owner };
    }
  }
  return best;
}

/** The highest level-enough face up to `highest` above any point, with none over it in `headroom`. */
export function tread(
  faces: readonly Face[],
  points: readonly Vector3[],
  up: Vector3,
  highest: number,
  headroom: number,
  level: number,
): number {
  const lying = faces.filter((face) => Math.abs(face.normal.dot(up)) > 0.01);
  let best = 0;
  for (const point of points) {
    let [top, isLevel] = [1e-3 * highest, false];
    for (const face of lying) {
      const rise = riseTo(face, point, up, top, headroom);
      if (rise !== null) [top, isLevel] = [rise, Math.abs(face.normal.dot(up)) >= level];
    }
    if (isLevel && top <= highest) best = Math.max(best, top);
  }
  return best;
}

/** The first face that a segment goes through, with how far its end is beyond it. */
export function firstCrossed(
  faces: readonly Face[],
  start: Vector3,
  end: Vector3,
): Penetration | null {
  let [best, least]: [Penetration | null, number] = [null, Infinity];
  for (const face of faces) {
    const [before, after] = [heightAbove(face, start), heightAbove(face, end)];
    const share = before / (before - after);
    if (before * after >= 0 || share >= least || !face.holds(scratch.copy(start).lerp(end, share)))
      continue;
    [best, least] = [
      {
        normal: face.normal.clone().multiplyScalar(Math.sign(before)),
        depth: Math.abs(after),
        owner: face.owner,
      },
      share,
    ];
  }
  return best;
}

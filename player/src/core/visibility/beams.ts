/**
 * Where a lamp's light goes: one beam for each chain of portals that it shines through.
 * All is worked out in the lamp's own space, where it stands at the origin and shines down -Z.
 */

import { Matrix3, type Matrix4, Vector3, Vector4 } from "three";
import * as maps from "../geometry/maps";
import * as polygons from "../geometry/polygons";
import type { Space } from "../geometry/spaces";
import type { Opening } from "../portals/opening";
import type { Passage, Passages } from "../portals/passage";

const MOST_BEAMS = 64;

/** What lies this near to a portal's plane, such as the wall under it, is in no light's way. */
export function gap(outline: Opening): number {
  return Math.max(1e-3 * Math.min(outline.height, 1), 4 * outline.grain);
}

/** `sides` are planes in the lamp's space, along its rays, that have the beam in front. */
export class Beam {
  readonly lampToWorld: Matrix4;
  /** The world plane, just clear of the exit, in front of which the beam runs. */
  readonly start: Vector4 | null = null;
  readonly path: readonly Passage[];

  constructor(
    readonly worldToLamp: Matrix4,
    readonly parallel: boolean,
    readonly reach: number,
    readonly sides: readonly Vector4[],
    readonly space: Space,
    readonly parent: Beam | null = null,
    readonly passage: Passage | null = null,
  ) {
    this.lampToWorld = maps.inverse(worldToLamp);
    this.path = parent && passage ? [...parent.path, passage] : [];
    if (passage) {
      const plane = maps.unitPlane(maps.pulled(passage.entry.plane, passage.exitToEntry)).negate();
      this.start = maps.lowered(plane, -gap(passage.exit));
    }
  }

  /** World planes round the part of the beam's reach that is within some sides. */
  planes(sides = this.sides): Vector4[] {
    const box = [0, 1, 2, 3, 4, 5].map((n) =>
      new Vector4(0, 0, 0, this.reach).setComponent(n >> 1, n & 1 ? 1 : -1),
    );
    const planes = [...sides, ...box].map((plane) => maps.pulled(plane, this.worldToLamp));
    return this.start ? [...planes, this.start] : planes;
  }
}

/** A lamp's own beam, and those through up to `depth` portals. */
export function trace(portals: Passages, own: Beam, depth: number): Beam[] {
  const beams = [own];
  for (const beam of beams) {
    if (beam.path.length >= depth || beams.length >= MOST_BEAMS) break;
    const planes = beam.planes();
    for (const passage of portals.of(beam.space)) {
      const next = maps.reaches(planes, passage.entry.bounds) && through(beam, planes, passage);
      if (next) beams.push(next);
    }
  }
  return beams.slice(0, MOST_BEAMS);
}

function through(beam: Beam, planes: Vector4[], passage: Passage): Beam | null {
  const { entry } = passage;
  const plane = maps.pulled(entry.plane, beam.lampToWorld);
  if (beam.parallel ? maps.unitPlane(plane).z < 1e-4 : plane.w < gap(entry)) return null;
  const window = polygons.clip(
    entry.hull,
    planes.map((each) => entry.trace(each)),
  );
  if (polygons.area(window) < 1e-6 * entry.width * entry.height) return null;
  // From a point in the lamp's space to where its ray meets the outline's plane.
  const [x, y, z] = [0, 1, beam.parallel ? 3 : 2].map((index) =>
    entry.trace(maps.row(beam.worldToLamp, index)),
  );
  const rays = new Matrix3(...x, ...y, ...z).invert().transpose();
  const sides = polygons.sides(window).map((side) => {
    const found = new Vector3(...side).applyMatrix3(rays);
    return beam.parallel
      ? new Vector4(found.x, found.y, 0, found.z)
      : new Vector4(found.x, found.y, found.z, 0);
  });
  const worldToLamp = maps.product(beam.worldToLamp, passage.exitToEntry);
  return new Beam(worldToLamp, beam.parallel, beam.reach, sides, passage.exitSpace, beam, passage);
}

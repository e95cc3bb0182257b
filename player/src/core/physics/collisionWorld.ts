/**
 * What a body can touch. Where a portal is open to it, a tunnel is carved behind that and filled
 * with what is in front of the exit, so collision code never sees a portal.
 */

import { type Vector3, Vector4 } from "three";
import * as maps from "../geometry/maps";
import { rectangle } from "../geometry/polygons";
import type { Solid } from "../geometry/solids";
import type { Space } from "../geometry/spaces";
import { type Face, fan, partition } from "../geometry/triangles";
import { type Opening, RIM } from "../portals/opening";
import type { Passage, Passages } from "../portals/passage";

const [MOST_OPEN, MOST_CELLS] = [6, 128];

/** All that is round a place, with some portals open. */
export interface Surroundings {
  readonly faces: readonly Face[];
  readonly through: readonly Passage[];
}

function isFlush({ a, b, c }: Face, { plane }: Opening): boolean {
  return [a, b, c].every((corner) => Math.abs(maps.heightAbove(plane, corner)) < RIM);
}

/** What is left of faces when a tunnel is dug back from an opening, and what was in the tunnel. */
function carve(faces: readonly Face[], opening: Opening): [Face[], Face[]] {
  let [flush, others] = [
    faces.filter((face) => isFlush(face, opening)),
    faces.filter((face) => !isFlush(face, opening)),
  ];
  const taken: Face[] = [];
  for (const part of opening.sides) {
    const prism = part.map(([a, b, c]) =>
      maps.pulled(new Vector4(a, 0, b, c + RIM), opening.worldToFrame),
    );
    flush = partition(flush, prism)[1];
    const [tunnel, rest] = partition(others, [opening.plane.clone().negate(), ...prism]);
    others = rest;
    taken.push(...tunnel);
  }
  return [[...flush, ...others], taken];
}

const rims = new WeakMap<Opening, Face[]>();

/** A wall round an opening, for a body that is on its way through. */
export function rim(opening: Opening): Face[] {
  const { width, height, radius } = opening;
  const sheet = () =>
    rectangle(-width / 2 - radius, -radius, width / 2 + radius, height + radius).map((point) =>
      opening.at(point),
    );
  const found = rims.get(opening) ?? carve(fan(sheet(), -1), opening)[0];
  rims.set(opening, found);
  return found;
}

export class CollisionWorld {
  private readonly cells = new Map<string, Surroundings>();
  private state = "";

  constructor(
    readonly solids: readonly Solid[],
    public passages: Passages,
  ) {}

  /** Call at the start of each tick. What moves in it is left out of the cells. */
  update(passages: Passages): void {
    const state = this.solids
      .map(({ isPresent, motion, move, mayMove }) =>
        mayMove && isPresent && !motion ? move.elements : "",
      )
      .join(" ");
    if (passages !== this.passages || state !== this.state) this.cells.clear();
    [this.passages, this.state] = [passages, state];
  }

  /** The passages near a ball that face its `pivot`. `oneWay` leads back through the exit it is in. */
  openTo(
    space: Space,
    centre: Vector3,
    radius: number,
    pivot: Vector3,
    oneWay: Passage | null,
  ): Passage[] {
    const away = ({ entry }: Passage) => entry.centre.distanceTo(pivot) - entry.radius;
    const near = this.passages.near(space, centre, radius).filter(({ entry }) => {
      return (
        maps.heightAbove(entry.plane, pivot) >= 0 && maps.heightAbove(entry.plane, centre) < radius
      );
    });
    if (near.length > MOST_OPEN) near.sort((a, b) => away(a) - away(b)).length = MOST_OPEN;
    return oneWay ? [...near, oneWay] : near;
  }

  /** What stands still within `reach` of a point. It is the same object for points near by. */
  around(
    space: Space,
    point: Vector3,
    reach: number,
    pivot: Vector3,
    oneWay: Passage | null,
  ): Surroundings {
    const size = 2 ** Math.ceil(Math.log2(Math.max(reach, 1e-3)));
    const cell = point.clone().divideScalar(size).floor();
    const [centre, radius] = [cell.clone().addScalar(0.5).multiplyScalar(size), 1.87 * size];
    const through = this.openTo(space, centre, radius, pivot, oneWay);
    const key = [
      space.sector,
      space.warp?.key,
      size,
      ...cell,
      ...through.map((passage) => passage.entryKey),
    ].join();
    let found = this.cells.get(key);
    if (!found) {
      const still = this.solids.filter((solid) => !solid.motion);
      found = { faces: this.gather(still, space, centre, radius, through), through };
      if (this.cells.size >= MOST_CELLS)
        this.cells.delete(this.cells.keys().next().value as string);
      this.cells.set(key, found);
    }
    return found;
  }

  gather(
    solids: readonly Solid[],
    space: Space,
    centre: Vector3,
    radius: number,
    through: readonly Passage[],
  ): Face[] {
    const near = (where: Space, point: Vector3, reach: number) =>
      solids.flatMap((solid) => (solid.isIn(where) ? solid.facesNear(where, point, reach) : []));
    let faces = near(space, centre, radius);
    const beyond: Face[] = [];
    for (const { entry, entryToExit, exitToEntry, exitSpace } of through) {
      const far = near(
        exitSpace,
        maps.apply(entryToExit, centre),
        radius * entryToExit.getMaxScaleOnAxis(),
      );
      beyond.push(
        ...carve(
          far.map((face) => face.moved(exitToEntry)),
          entry,
        )[1],
      );
      faces = carve(faces, entry)[0];
    }
    return [...faces, ...beyond];
  }
}

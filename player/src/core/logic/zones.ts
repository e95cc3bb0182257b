/** Which travellers are in which zones. A zone or a body that lies in a portal is on both sides. */

import { type Matrix4, Vector3, type Vector4 } from "three";
import * as maps from "../geometry/maps";
import type { Body } from "../physics/body";
import type { Passage, Passages } from "../portals/passage";
import type { Trigger, Visitor } from "./rules";

/** In a body's own units. It enters this far in and leaves this far out, so a touch cannot flicker. */
const MARGIN = 0.0013;
const CUBE = { centre: new Vector3(), extents: new Vector3(1, 1, 1) };

/** The cube from -1 to 1, put into the world. With an `exit` it counts only in front of that. */
export class ZoneBox {
  readonly fromWorld: Matrix4;
  readonly bounds: maps.Bounds;

  constructor(
    readonly key: number,
    readonly toWorld: Matrix4,
    readonly sector: number,
    private readonly exit?: Vector4,
  ) {
    this.fromWorld = maps.inverse(toWorld);
    this.bounds = maps.movedBounds(CUBE, toWorld);
  }

  get corners(): Vector3[] {
    return maps.cornersOf(CUBE).map((corner) => corner.applyMatrix4(this.toWorld));
  }

  isIn(sector: number): boolean {
    return !this.sector || this.sector === sector;
  }

  isNear(point: Vector3, reach: number): boolean {
    const { centre, extents } = this.bounds;
    return (
      Math.abs(point.x - centre.x) <= extents.x + reach &&
      Math.abs(point.y - centre.y) <= extents.y + reach &&
      Math.abs(point.z - centre.z) <= extents.z + reach
    );
  }

  /** Whether none of its six faces has all of a body more than `margin` outside it. */
  touches(body: Body, bodyToWorld: Matrix4, margin: number): boolean {
    const toCube = maps.product(this.fromWorld, bodyToWorld);
    const isWithin = [0, 1, 2].every((axis) => {
      const row = maps.row(toCube, axis);
      const [place, way] = [maps.heightAbove(row, body.centre), new Vector3(row.x, row.y, row.z)];
      const size = way.length();
      return (
        Math.abs(place) - 1 <=
        (body.extent(way.divideScalar(place > 0 ? size : -size)) + margin) * size
      );
    });
    return (
      isWithin &&
      (!this.exit || maps.heightAbove(this.exit, maps.apply(bodyToWorld, body.pivot)) >= 0)
    );
  }

  /** The share of a segment in the world at which it is first inside. */
  metAt(start: Vector3, end: Vector3): number | null {
    const [a, b] = [maps.apply(this.fromWorld, start), maps.apply(this.fromWorld, end)];
    let [first, last] = [0, 1];
    for (const axis of ["x", "y", "z"] as const) {
      const ends = [-1, 1].map((side) => (side - a[axis]) / (b[axis] - a[axis] || 1e-30));
      [first, last] = [Math.max(first, Math.min(...ends)), Math.min(last, Math.max(...ends))];
    }
    return first <= last ? first : null;
  }

  /** What comes out of a passage's exit, if it reaches in at the entry. */
  through({ entry, exit, entrySpace: here, exitSpace: there, entryToExit }: Passage): ZoneBox[] {
    const inSpace = maps.product(here.fromWorld, this.toWorld);
    const { centre, extents } = maps.movedBounds(CUBE, maps.product(entry.worldToFrame, inSpace));
    const isBeside =
      Math.abs(centre.x) > extents.x + entry.width / 2 ||
      Math.abs(centre.z - entry.height / 2) > extents.z + entry.height / 2;
    if (isBeside || extents.y - Math.abs(centre.y) < entry.grain || !this.isIn(here.sector))
      return [];
    return [
      new ZoneBox(
        this.key,
        maps.product(there.toWorld, entryToExit, inSpace),
        there.sector,
        maps.pulled(exit.plane, there.fromWorld),
      ),
    ];
  }
}

export class ZoneWatch {
  private readonly inside = new Map<Visitor, Set<number>>();

  /** Who has entered and left since the last call. */
  sense(boxes: readonly ZoneBox[], visitors: Map<Body, Visitor>, passages: Passages): Trigger[] {
    const now = new Map([...this.inside.keys()].map((visitor) => [visitor, new Set<number>()]));
    for (const [body, visitor] of visitors)
      now.set(visitor, touched(body, boxes, passages, this.inside.get(visitor)));
    const triggers: Trigger[] = [];
    for (const [visitor, keys] of now) {
      const before = this.inside.get(visitor) ?? new Set<number>();
      const note = (when: string, from: Set<number>, but: Set<number>) => {
        for (const subject of [...from].filter((key) => !but.has(key)).sort((a, b) => a - b)) {
          const company = [...this.inside].flatMap(([other, own]) =>
            other !== visitor && own.has(subject) ? [other] : [],
          );
          triggers.push({ when, subject, visitor, company });
        }
      };
      note("LEAVE", before, keys);
      note("ENTER", keys, before);
      this.inside.set(visitor, keys);
    }
    return triggers;
  }
}

function touched(
  body: Body,
  boxes: readonly ZoneBox[],
  passages: Passages,
  before?: Set<number>,
): Set<number> {
  const { centre, space, scale, back } = body;
  const reach = (body.localReach + MARGIN) * scale;
  const near = (toWorld: Matrix4, sector: number) => {
    const [place, radius] = [maps.apply(toWorld, centre), reach * toWorld.getMaxScaleOnAxis()];
    return boxes.filter((box) => box.isIn(sector) && box.isNear(place, radius));
  };
  const inFront = (found: ZoneBox[], { entry, entrySpace }: Passage) => {
    const plane = maps.pulled(entry.plane, entrySpace.fromWorld);
    return found.filter((box) =>
      box.corners.some((corner) => maps.heightAbove(plane, corner) > entry.grain),
    );
  };
  let close = near(space.toWorld, space.sector);
  const pieces: [Matrix4, ZoneBox[]][] = [];
  for (const passage of [...passages.near(space, centre, reach), ...(back ? [back] : [])]) {
    const { plane, normal, grain } = passage.entry;
    const liesIn =
      maps.heightAbove(plane, body.pivot) > -grain &&
      maps.heightAbove(plane, centre) < body.extent(normal);
    if (passage.warp || !liesIn || !passage.entry.covers(centre, grain)) continue;
    const beyond = maps.product(passage.exitSpace.toWorld, passage.entryToExit);
    pieces.push([beyond, inFront(near(beyond, passage.exitSpace.sector), passage.wayBack)]);
    close = inFront(close, passage);
  }
  pieces.push([space.toWorld, close]);
  const margin = (box: ZoneBox) => MARGIN * scale * (before?.has(box.key) ? 1 : -1);
  return new Set(
    pieces.flatMap(([toWorld, found]) =>
      found.filter((box) => box.touches(body, toWorld, margin(box))).map((box) => box.key),
    ),
  );
}

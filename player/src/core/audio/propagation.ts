/** The ways that sound takes between a listener and a source: rows of portals, pulled taut. */

import { Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { RayHit } from "../geometry/solids";
import type { Space } from "../geometry/spaces";
import type { Opening } from "../portals/opening";
import type { Passage, Passages } from "../portals/passage";

/** In metres: surfaces this close are one wall, and an end this near a surface is on it. */
const [WALL_DEPTH, MOUNT] = [0.5, 0.01];
/** In metres: how far to the side a way round a corner is looked for. */
const DETOURS = [0.5, 1.2, 3];
const [MOST_WALLS, MOST_WAYS, MOST_PASSAGES, MOST_PULLS] = [3, 3, 64, 3];

/** `length` is in the listener's units, and `excess` is what its bends add to it. */
export interface SoundWay {
  readonly length: number;
  readonly excess: number;
  readonly walls: number;
  /** The unit directions in which it leaves the listener, and reaches the source. */
  readonly heading: Vector3;
  readonly arrival: Vector3;
}

export interface Place {
  readonly point: Vector3;
  readonly space: Space;
}

/** All that stops sound on a segment, nearest first. */
export type Barriers = (space: Space, start: Vector3, end: Vector3) => RayHit[];

/** The listener, or the exit of the last of some passages. */
interface Node extends Place {
  readonly row: readonly Passage[];
  readonly cost: number;
  /** How many of the listener's units one here is. */
  readonly unit: number;
}

/** The point of an opening that is nearest to where a line meets its plane. */
function onOpening(opening: Opening, from: Vector3, to: Vector3): Vector3 {
  const [before, after] = [from, to].map((point) =>
    Math.abs(maps.heightAbove(opening.plane, point)),
  );
  const point = from.clone().lerp(to, before / (before + after || 1));
  point.addScaledVector(opening.normal, -maps.heightAbove(opening.plane, point));
  return point.add(opening.wayInside(point, 0.02 * opening.height));
}

/** All that one listener can hear from, found by Dijkstra's search over the portals. */
export class Hearing {
  private readonly nodes: Node[] = [];
  /** A wall counts as this long a way. */
  private readonly wall: number;

  constructor(
    passages: Passages,
    private readonly barriers: Barriers,
    private readonly listener: Place,
    private readonly metre: number,
  ) {
    this.wall = 1e4 * metre;
    const waiting: Node[] = [{ ...listener, row: [], cost: 0, unit: 1 }];
    const entered = new Set<Passage | undefined>();
    for (
      let node = waiting.pop();
      node && this.nodes.length < MOST_PASSAGES;
      node = waiting.pop()
    ) {
      if (entered.has(node.row.at(-1))) continue;
      entered.add(node.row.at(-1));
      this.nodes.push(node);
      for (const passage of passages.walkable.of(node.space)) {
        const { entry, exit, exitSpace, scale } = passage;
        if (entered.has(passage) || maps.heightAbove(entry.plane, node.point) < 0) continue;
        const cost =
          node.cost +
          this.costOf(node, entry.centre.clone().addScaledVector(entry.normal, 2 * MOUNT * metre));
        const point = exit.centre.clone().addScaledVector(exit.normal, 2 * MOUNT * metre);
        if (cost < (MOST_WALLS + 1) * this.wall)
          waiting.push({
            point,
            space: exitSpace,
            row: [...node.row, passage],
            cost,
            unit: node.unit / scale,
          });
      }
      waiting.sort((a, b) => b.cost - a.cost);
    }
  }

  /** Through walls only where the air offers none. `source` is in the world, in its sector. */
  waysTo(source: Place): SoundWay[] {
    const ends = this.nodes.filter(({ space }) => space.has(source.space));
    const costs = new Map(ends.map((node) => [node, node.cost + this.costOf(node, source.point)]));
    const best = ends.sort((a, b) => (costs.get(a) ?? 0) - (costs.get(b) ?? 0)).slice(0, MOST_WAYS);
    const ways = best.map(({ row }) => this.taut(row, source));
    const least = Math.min(...ways.map((way) => way.walls), MOST_WALLS);
    return ways.filter((way) => way.walls === least);
  }

  private costOf({ point, space, unit }: Node, target: Vector3): number {
    return point.distanceTo(target) * unit + this.wall * this.leg(space, point, target).walls;
  }

  /** How many walls a straight line passes; or none, and a corner by which it gets round them. */
  private leg(space: Space, start: Vector3, end: Vector3): { walls: number; corner?: Vector3 } {
    const [length, { metre }] = [start.distanceTo(end), this];
    const hits = this.barriers(space, start, end).filter(
      ({ distance }) => Math.min(distance, length - distance) > MOUNT * metre,
    );
    const walls = hits.filter(
      (hit, n) => !n || hit.distance - hits[n - 1].distance > WALL_DEPTH * metre,
    ).length;
    if (walls !== 1) return { walls };
    const way = end.clone().sub(start).normalize();
    const side = new Vector3(0, 0, 1).cross(way).normalize();
    const middle = hits[0].point.clone().lerp(hits[hits.length - 1].point, 0.5);
    const asides = [side, side.clone().negate(), way.clone().cross(side)];
    const corners = DETOURS.flatMap((far) =>
      asides.map((aside) => middle.clone().addScaledVector(aside, far * metre)),
    );
    const corner = corners.find(
      (each) =>
        !this.barriers(space, start, each).length && !this.barriers(space, each, end).length,
    );
    return corner ? { walls: 0, corner } : { walls };
  }

  private taut(row: readonly Passage[], source: Place): SoundWay {
    const spots = row.map(({ entry }) => entry.centre);
    const startOf = (n: number) =>
      n ? maps.apply(row[n - 1].entryToExit, spots[n - 1]) : this.listener.point;
    const endOf = (n: number) => spots[n] ?? source.point;
    for (let pull = 0; pull < MOST_PULLS * row.length; pull++) {
      const n = row.length - 1 - (pull % row.length);
      spots[n] = onOpening(row[n].entry, startOf(n), maps.apply(row[n].exitToEntry, endOf(n + 1)));
    }
    let [length, walls, unit, toListener] = [0, 0, 1, maps.IDENTITY];
    const [heading, arrival] = [new Vector3(), new Vector3()];
    for (let n = 0; n <= row.length; n++) {
      const [start, end] = [startOf(n), endOf(n)];
      const leg = this.leg(n ? row[n - 1].exitSpace : this.listener.space, start, end);
      const corner = leg.corner ?? end;
      walls += leg.walls;
      if (length < MOUNT * this.metre)
        heading.copy(maps.turn(toListener, corner.clone().sub(start))).normalize();
      arrival.subVectors(end, leg.corner ?? start).normalize();
      length += (start.distanceTo(corner) + corner.distanceTo(end)) * unit;
      if (row[n])
        [unit, toListener] = [unit / row[n].scale, maps.product(toListener, row[n].exitToEntry)];
    }
    const straight = maps.apply(toListener, source.point).distanceTo(this.listener.point);
    return {
      length,
      excess: row.some((passage) => passage.warp) ? 0 : Math.max(length - straight, 0),
      walls,
      heading,
      arrival,
    };
  }
}

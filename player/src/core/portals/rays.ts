/** A ray through portals. */

import type { Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { RayHit } from "../geometry/solids";
import type { Space } from "../geometry/spaces";
import { RIM } from "./opening";
import type { Passage, Passages } from "./passage";

const MOST_CROSSINGS = 32;

export interface Leg {
  readonly start: Vector3;
  readonly end: Vector3;
  readonly space: Space;
}

export interface Trace {
  readonly legs: Leg[];
  readonly taken: Passage[];
  readonly hit: RayHit | null;
  /** From the space that it starts in to the one that it ends in. */
  readonly unfoldedToWorld: Matrix4;
}

/** The first thing that a segment meets. */
export type Obstacles = (space: Space, start: Vector3, end: Vector3) => RayHit | undefined;

/** A portal wins over the wall that it hangs on, at both of its ends. */
export function trace(
  passages: Passages,
  obstacles: Obstacles,
  from: Space,
  origin: Vector3,
  target: Vector3,
): Trace {
  const [legs, taken]: [Leg[], Passage[]] = [[], []];
  let [start, end, space, unfoldedToWorld] = [origin, target, from, maps.IDENTITY];
  for (;;) {
    let [passage, share, stop]: [Passage | null, number, number] = [null, 1, 1];
    for (const each of taken.length < MOST_CROSSINGS ? passages.of(space) : []) {
      const [before, after] = [
        maps.heightAbove(each.entry.plane, start),
        maps.heightAbove(each.entry.plane, end),
      ];
      const own = before / (before - after);
      if (
        before < 0 ||
        after >= 0 ||
        own >= share ||
        !each.entry.covers(start.clone().lerp(end, own), 1e-6)
      )
        continue;
      [passage, share, stop] = [each, own, (before - (each.warp ? 0 : RIM)) / (before - after)];
    }
    const hit = (stop > 0 && obstacles(space, start, start.clone().lerp(end, stop))) || null;
    const reached = hit?.point ?? start.clone().lerp(end, share);
    legs.push({ start, end: reached, space });
    if (hit || !passage) return { legs, taken, hit, unfoldedToWorld };
    const { entryToExit, exit } = passage;
    taken.push(passage);
    [start, end] = [maps.apply(entryToExit, reached), maps.apply(entryToExit, end)];
    start.lerp(
      end,
      Math.min(
        (passage.warp ? exit.grain : RIM) / Math.max(maps.heightAbove(exit.plane, end), 1e-9),
        1,
      ),
    );
    [space, unfoldedToWorld] = [passage.exitSpace, maps.product(entryToExit, unfoldedToWorld)];
  }
}

/** Cutting a traveller into the pieces that show on each side of the portals it lies in. */

import type { Matrix4, Vector3, Vector4 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import { RIM } from "./opening";
import type { Passage, Passages } from "./passage";

const [MOST_CUTS, MOST_PIECES] = [4, 8];

/** The traveller moved by `toWorld`, less whatever is then behind one of `cuts`. */
export interface Piece {
  readonly toWorld: Matrix4;
  readonly cuts: readonly Vector4[];
  readonly space: Space;
}

/** `corners` are those of its box, as `maps.cornersOf` orders them. The first piece has the pivot. */
export function cut(
  passages: Passages,
  space: Space,
  corners: readonly Vector3[],
  pivot: Vector3,
  back: Passage | null,
): Piece[] {
  const pieces: Piece[] = [];
  const whole: Piece = { toWorld: maps.IDENTITY, cuts: [], space };
  const waiting = [{ piece: whole, source: pivot, first: back }];
  for (const { piece, source, first } of waiting) {
    const box = corners.map((corner) => maps.apply(piece.toWorld, corner));
    const cuts = [...piece.cuts];
    for (const passage of candidates(passages, piece.space, box, source, first)) {
      if (cuts.length === MOST_CUTS || waiting.length === MOST_PIECES) break;
      const { entry, exit, entryToExit, exitToEntry } = passage;
      const middle = middleOfSection(passage, box);
      if (!middle || cuts.some((plane) => maps.heightAbove(plane, middle) <= entry.grain)) continue;
      const beyond = [...cuts, entry.plane.clone().negate()];
      waiting.push({
        piece: {
          toWorld: maps.product(entryToExit, piece.toWorld),
          cuts: beyond.map((plane) => maps.unitPlane(maps.pulled(plane, exitToEntry))),
          space: passage.exitSpace,
        },
        source: middle.applyMatrix4(entryToExit).addScaledVector(exit.normal, 2 * exit.grain),
        first: null,
      });
      cuts.push(entry.plane);
    }
    pieces.push({ ...piece, cuts });
  }
  return pieces;
}

/** Passages in reach that face `source`, nearest first, but for the one that it has come out of. */
function candidates(
  passages: Passages,
  space: Space,
  box: Vector3[],
  source: Vector3,
  first: Passage | null,
) {
  const reach = Math.max(...box.map((corner) => corner.distanceTo(source)));
  const near = passages.walkable
    .near(space, source, reach)
    .filter((p) => p.entryKey !== first?.entryKey);
  const height = (passage: Passage) => maps.heightAbove(passage.entry.plane, source);
  const facing = (first ? [first, ...near] : near).filter((passage) => height(passage) >= 0);
  return facing.sort((a, b) => height(a) - height(b));
}

/** Where the body meets the plane, if it goes through the opening there and not past it. */
function middleOfSection({ entry }: Passage, box: Vector3[]): Vector3 | null {
  const heights = box.map((corner) => maps.heightAbove(entry.plane, corner));
  if (Math.min(...heights) > -entry.grain) return null;
  const section: Vector3[] = [];
  for (let a = 0; a < 8; a++) {
    for (const b of [a | 1, a | 2, a | 4]) {
      if (heights[a] > 0 === heights[b] > 0) continue;
      section.push(box[a].clone().lerp(box[b], heights[a] / (heights[a] - heights[b])));
    }
  }
  if (!section.length) return null;
  const { centre } = maps.boundsOf(section);
  centre.addScaledVector(entry.normal, -maps.heightAbove(entry.plane, centre));
  return entry.covers(centre, RIM) ? centre : null;
}

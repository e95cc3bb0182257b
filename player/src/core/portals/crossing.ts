/** Following a straight move through the portals that it meets. */

import { type Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import type { Passage, Passages } from "./passage";

const MOST_CROSSINGS = 64;

export interface Transit {
  readonly hops: readonly Passage[];
  /** Takes the move's end, as if there were no portals, to where it really is. */
  readonly unfoldedToWorld: Matrix4;
  readonly space: Space;
}

/** `first` is the way back through the portal that the point has just come out of. */
export function follow(
  passages: Passages,
  from: Space,
  origin: Vector3,
  target: Vector3,
  first: Passage | null = null,
  toCentre = new Vector3(),
  most = MOST_CROSSINGS,
): Transit {
  const hops: Passage[] = [];
  let [start, end, offset, space, unfoldedToWorld] = [
    origin,
    target,
    toCentre,
    from,
    maps.IDENTITY,
  ];
  while (hops.length < most) {
    const near = passages.walkable.near(
      space,
      start,
      start.distanceTo(end) + offset.length() + 0.01,
    );
    const hit = firstHit(first && !hops.length ? [first, ...near] : near, start, end, offset);
    if (!hit) break;
    const { entryToExit, exit, exitSpace } = hit.passage;
    hops.push(hit.passage);
    start = start.clone().lerp(end, hit.share).applyMatrix4(entryToExit);
    start.add(exit.clearance(start));
    end = maps.apply(entryToExit, end);
    const nudge = exit.clearance(end);
    end.add(nudge);
    offset = maps.turn(entryToExit, offset);
    unfoldedToWorld = maps.product(maps.translation(nudge), entryToExit, unfoldedToWorld);
    space = exitSpace;
  }
  return { hops, unfoldedToWorld, space };
}

function firstHit(candidates: Passage[], start: Vector3, end: Vector3, offset: Vector3) {
  let best: { passage: Passage; share: number } | null = null;
  for (const passage of candidates) {
    const { plane, grain } = passage.entry;
    const [before, after] = [maps.heightAbove(plane, start), maps.heightAbove(plane, end)];
    // Coming from a grain behind counts: that is a point which was placed on the plane.
    if (before < -grain || after >= grain || before - after < 1e-9) continue;
    const share = Math.min(Math.max(before / (before - after), 0), 1);
    if (best && share >= best.share - 1e-9) continue;
    if (passage.admits(start.clone().lerp(end, share), offset)) best = { passage, share };
  }
  return best;
}

/** The way to where a traveller's eye really is: up the body, and then out to the eye. */
export function eyeRoute(
  passages: Passages,
  space: Space,
  pivot: Vector3,
  up: Vector3,
  eye: Vector3,
  back: Passage | null,
): Transit {
  const neck = pivot.clone().addScaledVector(up, eye.clone().sub(pivot).dot(up));
  const rise = follow(passages, space, pivot, neck, back);
  let soFar = rise.unfoldedToWorld;
  // With its feet below a warp or its head above one, a body keeps its sight in shape.
  if (rise.hops.every((hop) => hop.warp))
    soFar = maps.translation(maps.apply(soFar, neck).sub(neck));
  const [start, end] = [maps.apply(soFar, neck), maps.apply(soFar, eye)];
  const out = follow(passages, rise.space, start, end, rise.hops.length ? null : back);
  const unfoldedToWorld = maps.product(out.unfoldedToWorld, soFar);
  return { hops: [...rise.hops, ...out.hops], unfoldedToWorld, space: out.space };
}

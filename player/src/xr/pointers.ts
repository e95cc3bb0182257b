/** The hands, and the line that shows where one points, as things in the level. */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import type { Space } from "../core/geometry/spaces";
import { cut } from "../core/portals/pieces";
import { glowingPart, type Part } from "../level/level";
import type { Pointing } from "../play/game";
import type { Snapshot } from "../poses/snapshot";
import type { Viewer } from "../poses/viewer";

const NAME = "xr ";
const ROD_CORNERS = maps.cornersOf({
  centre: new THREE.Vector3(0, 0, -0.5),
  extents: new THREE.Vector3(0.5, 0.5, 0.5),
});

/** A glowing bar from the origin to one unit down -Z. */
function rod(colour: number[]): Part[] {
  return [glowingPart(new THREE.BoxGeometry().translate(0, 0, -0.5), colour)];
}

const [HAND, ALLOWED, REFUSED] = [
  [0.8, 0.8, 0.85],
  [0.1, 0.9, 0.4],
  [0.9, 0.15, 0.1],
].map(rod);

export function clearPointers({ effects }: Snapshot): void {
  for (const name of effects.keys()) if (name.startsWith(NAME)) effects.delete(name);
}

function add({ effects }: Snapshot, parts: Part[], matrix: THREE.Matrix4, space: Space): void {
  effects.set(NAME + effects.size, { parts, matrix, space });
}

export function showHand(snapshot: Snapshot, { eyeToWorld, space }: Viewer): void {
  const size = new THREE.Vector3(0.015, 0.015, 0.12).multiplyScalar(snapshot.level.json.metre);
  const frame = eyeToWorld.clone().scale(size);
  const corners = ROD_CORNERS.map((corner) => maps.apply(frame, corner));
  for (const piece of cut(snapshot.portals.passages, space, corners, maps.column(frame, 3), null))
    add(snapshot, HAND, maps.product(piece.toWorld, frame), piece.space);
}

export function showPointing(snapshot: Snapshot, { legs, isFloor }: Pointing): void {
  const [parts, width] = [isFloor ? ALLOWED : REFUSED, 0.008 * snapshot.level.json.metre];
  for (const { start, end, space } of legs.filter((leg) => leg.start.distanceTo(leg.end) > width)) {
    const frame = new THREE.Matrix4()
      .lookAt(start, end, new THREE.Vector3(0, 0, 1))
      .setPosition(start);
    add(
      snapshot,
      parts,
      frame.scale(new THREE.Vector3(width, width, start.distanceTo(end))),
      space,
    );
  }
  const last = legs.at(-1);
  if (!last || !isFloor) return;
  const spot = new THREE.Matrix4().makeScale(30 * width, 30 * width, 2 * width);
  add(snapshot, parts, spot.setPosition(last.end.clone().setZ(last.end.z + width)), last.space);
}

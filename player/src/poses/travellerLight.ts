/** The baked light on a traveller. Near a portal it is a blend of both sides, so it does not jump. */

import { MathUtils, type Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { Probes } from "../core/lightmaps/probes";
import type { Passage, Passages } from "../core/portals/passage";
import type { Pose } from "./snapshot";

/** In heights of a portal: how far out the blend begins, and how near to it probes are asked. */
const [REACH, NEAREST] = [0.4, 0.02];

/** A probe's light as it falls on something that a map has moved. */
export function turned(light: number[], matrix: Matrix4): number[] {
  const found = [...light];
  for (let channel = 0; channel < 3; channel++) {
    const slope = maps.turn(
      matrix,
      new Vector3(light[channel], light[3 + channel], light[6 + channel]),
    );
    [found[channel], found[3 + channel], found[6 + channel]] = slope.divideScalar(
      maps.scaleOf(matrix),
    );
  }
  return found;
}

/** `probes` are by sector, and `centre` is in the traveller's space. */
export function lightOn(
  pose: Pose,
  centre: Vector3,
  probes: Probes[],
  passages: Passages,
): number[] {
  const links = passages.everywhere.filter((passage) => passage.kind === "link");
  const doors = [
    ...links.filter((link) => link.entrySpace === pose.space),
    ...links.filter((link) => link.exitSpace === pose.space).map((link) => link.wayBack),
  ];
  let best: { door: Passage; share: number; within: number; depth: number } | null = null;
  for (const door of doors) {
    const { worldToFrame, width, height } = door.entry;
    // The pivot says which side a traveller is on. Its centre may be through already.
    if (maps.column(pose.matrix, 3).applyMatrix4(worldToFrame).y >= 1e-3 * height) continue;
    const { x, y, z } = maps.apply(worldToFrame, centre).divideScalar(height);
    const inside = Math.min(width / (2 * height) - Math.abs(x), 0.5 - Math.abs(z - 0.5));
    const within = MathUtils.clamp((inside + Math.abs(y)) / (NEAREST + Math.abs(y)), 0, 1);
    const share = within * MathUtils.clamp(0.5 + (0.5 * y) / REACH, 0, 1);
    if (share > (best?.share ?? 0)) best = { door, share, within, depth: y };
  }
  const { sector, toWorld } = pose.space;
  if (!best) return probes[sector].at(maps.apply(toWorld, centre));
  const { door, share, within, depth } = best;
  const out = (by: number) =>
    centre.clone().addScaledVector(door.entry.normal, by * door.entry.height);
  const near = probes[sector].at(out(Math.max(NEAREST + depth, 0) * within).applyMatrix4(toWorld));
  const beyond = out(-Math.max(NEAREST - depth, 0)).applyMatrix4(door.entryToExit);
  const far = probes[door.exitSpace.sector].at(beyond.applyMatrix4(door.exitSpace.toWorld));
  return turned(far, door.exitToEntry).map((value, i) => near[i] + share * (value - near[i]));
}

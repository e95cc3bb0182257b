/** Travellers as capsules that shade baked light. `render/fast/baked_light.py` describes the rows. */

import * as maps from "../core/geometry/maps";
import type { View } from "../core/visibility/tree";
import type { ClonePiece } from "./scenery";
import { MOST_CAPSULES } from "./viewData";

/** Those that look largest from a view. */
export function capsulesIn(view: View, clones: readonly ClonePiece[]): number[] {
  const casting = clones.filter(
    ({ light, space, items }) => light && view.space.has(space) && items[0].part.castsShadow,
  );
  const away = ({ bounds }: ClonePiece) =>
    bounds.centre.distanceTo(view.eye) / bounds.extents.length();
  return casting
    .sort((a, b) => away(a) - away(b))
    .slice(0, MOST_CAPSULES)
    .flatMap(rowsOf);
}

function rowsOf({ box, light }: ClonePiece): number[] {
  const axes = [0, 1, 2]
    .map((index) => maps.column(box, index))
    .sort((a, b) => a.length() - b.length());
  const radius = Math.sqrt(axes[0].length() * axes[1].length());
  const axis = axes[2].clone().setLength(axes[2].length() - radius);
  const grey = (row: number) =>
    [0.2126, 0.7152, 0.0722].reduce(
      (sum, weight, i) => sum + weight * (light?.[3 * row + i] ?? 0),
      0,
    );
  const [x, y, z, mean] = [0, 1, 2, 3].map(grey);
  const slope = Math.max(Math.hypot(x, y, z), 1e-12);
  const source = [x / slope, y / slope, z / slope, Math.min(slope / Math.max(2 * mean, 1e-9), 1)];
  return [...maps.column(box, 3), radius, ...axis, 0, ...source, 0, 0, 0, 1];
}

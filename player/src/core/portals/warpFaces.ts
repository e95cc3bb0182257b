/** A warp's six faces, as passages between its outside and its inside. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import { rectangle } from "../geometry/polygons";
import { Space, type Warp } from "../geometry/spaces";
import { Opening } from "./opening";
import { Passage } from "./passage";

function face(warp: Warp, half: number[], axis: number, sign: number, facing: number): Opening {
  const upright = axis === 2 ? 1 : 2;
  const out = maps.column(warp.frame, axis).multiplyScalar(sign);
  const back = out.clone().multiplyScalar(-facing);
  const up = maps.column(warp.frame, upright);
  const [width, height] = [2 * half[3 - axis - upright], 2 * half[upright]];
  const origin = maps
    .column(warp.frame, 3)
    .addScaledVector(out, half[axis])
    .addScaledVector(up, -half[upright]);
  const frame = new Matrix4().makeBasis(back.clone().cross(up), back, up).setPosition(origin);
  return new Opening(frame, width, height, [rectangle(-width / 2, 0, width / 2, height)]);
}

/** Each one's `wayBack` leads out again. Their keys are negative, as they are no objects. */
export function waysIn(warp: Warp, sector: number): Passage[] {
  const outside = [...warp.half];
  const inside = [...warp.half.clone().multiply(warp.stretch)];
  return [0, 1, 2, 3, 4, 5].map((number) => {
    const [axis, sign] = [number >> 1, number & 1 ? 1 : -1];
    const step = new Matrix4().scale(warp.stretch.clone().setComponent(axis, 1));
    step.setPosition(new Vector3().setComponent(axis, sign * (inside[axis] - outside[axis])));
    const key = -(16 * (warp.key + 1) + 2 * number);
    return new Passage(
      { key, opening: face(warp, outside, axis, sign, 1), space: Space.of(sector) },
      { key: key - 1, opening: face(warp, inside, axis, sign, -1), space: Space.of(sector, warp) },
      maps.product(warp.frame, step, warp.worldToBox),
      "face",
    );
  });
}

/** Whether an eye sees things, directly or through portals and mirrors. Rays are cast at each. */

import { Vector3 } from "three";
import * as maps from "../geometry/maps";
import * as polygons from "../geometry/polygons";
import type { Passages } from "../portals/passage";
import { type Obstacles, trace } from "../portals/rays";
import type { View } from "../visibility/tree";
import type { ZoneBox } from "./zones";

/** Where rays go, as shares of the way from the middle of an outline to each corner and side. */
const SHARES = [0.5, 0.99];
const NEAREST = 1e-4;

/** `views` are those of the eye's tree, with its root first. `isPart` tells the thing's objects. */
export function isSeen(
  box: ZoneBox,
  isPart: (key: number) => boolean,
  views: readonly View[],
  passages: Passages,
  obstacles: Obstacles,
): boolean {
  const [root] = views;
  return views.some((view) => {
    if (!box.isIn(view.space.sector)) return false;
    const corners = box.corners.map((corner) => corner.applyMatrix4(view.space.fromWorld));
    if (!maps.reaches(view.planes, maps.boundsOf(corners))) return false;
    const inEye = corners.map((corner) => corner.applyMatrix4(view.worldToEye));
    const depth = 1.01 * Math.max(...inEye.map((corner) => -corner.z));
    return spotsOn(outlineOf(inEye, view)).some(([x, y]) => {
      const { lens } = view;
      const end = new Vector3(
        (x + lens.x.z) / lens.x.x,
        (y + lens.y.z) / lens.y.y,
        -1,
      ).multiplyScalar(depth);
      const way = trace(
        passages,
        obstacles,
        root.space,
        root.eye,
        end.applyMatrix4(root.eyeToWorld),
      );
      if (way.hit && isPart(way.hit.owner)) return true;
      return way.legs.some(({ start, end: stop, space }) => {
        return (
          box.isIn(space.sector) &&
          box.metAt(maps.apply(space.toWorld, start), maps.apply(space.toWorld, stop)) !== null
        );
      });
    });
  });
}

/** Of a box, as `maps.cornersOf` orders it, within a view's window. */
function outlineOf(inEye: Vector3[], { lens, window }: View): polygons.Polygon {
  const points = inEye.filter(({ z }) => z < -NEAREST);
  for (let a = 0; a < 8; a++) {
    for (const b of [a | 1, a | 2, a | 4]) {
      const [from, to] = [inEye[a].z + NEAREST, inEye[b].z + NEAREST];
      if (from * to < 0) points.push(inEye[a].clone().lerp(inEye[b], from / (from - to)));
    }
  }
  const flat = points.map(
    ({ x, y, z }): polygons.Point => [
      (lens.x.x * x) / -z - lens.x.z,
      (lens.y.y * y) / -z - lens.y.z,
    ],
  );
  return flat.length > 2 ? polygons.clip(polygons.hull(flat), polygons.sides(window)) : [];
}

function spotsOn(outline: polygons.Polygon): polygons.Point[] {
  if (polygons.area(outline) < 1e-10) return [];
  const [x, y] = [0, 1].map(
    (axis) => outline.reduce((sum, point) => sum + point[axis], 0) / outline.length,
  );
  const rim = outline.flatMap(([a, b], number) => {
    const [c, d] = outline[(number + 1) % outline.length];
    return [
      [a, b],
      [(a + c) / 2, (b + d) / 2],
    ];
  });
  return [
    [x, y],
    ...SHARES.flatMap((share) =>
      rim.map(([a, b]): polygons.Point => [x + (a - x) * share, y + (b - y) * share]),
    ),
  ];
}

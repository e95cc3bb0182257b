/** Finding room for a portal on the surface that a shot has hit. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Point } from "../geometry/polygons";
import type { RayHit } from "../geometry/solids";
import { type Opening, RIM } from "../portals/opening";

export const [WIDTH, HEIGHT] = [1.1, 2.1];
const ROUNDING = 0.3;
/** Nothing may stand this near in front of a portal. */
const CLEARANCE = 0.1;
/** The spacing of the places that are tried, and how far below a floor draws a portal down. */
const [GRID, FLOOR_SNAP] = [0.1, 0.8];

/** A rounded door, anticlockwise from the front, with its bottom centre at the origin. */
export function outline(grown = 0): Point[] {
  const [inner, radius] = [WIDTH / 2 - ROUNDING, ROUNDING + grown];
  const centres = [
    [inner, ROUNDING],
    [inner, HEIGHT - ROUNDING],
    [-inner, HEIGHT - ROUNDING],
    [-inner, ROUNDING],
  ];
  return centres.flatMap(([x, z], quarter) =>
    [0, 1, 2, 3].map((step): Point => {
      const angle = ((quarter - 1 + step / 3) * Math.PI) / 2;
      return [x + radius * Math.cos(angle), z + radius * Math.sin(angle)];
    }),
  );
}

const PROBES: Point[] = [
  ...outline(-2 * RIM),
  ...Array.from(
    { length: 50 },
    (_, n): Point => [((n % 5) - 2) * 0.2, 0.15 + Math.floor(n / 5) * 0.2],
  ),
];

/** The frame, with its scale, of the nearest portal that lies wholly on a flat, free surface. */
export function fit(
  cast: (start: Vector3, end: Vector3) => RayHit | undefined,
  others: readonly Opening[],
  { point, normal }: RayHit,
  top: Vector3,
  scale: number,
): Matrix4 | null {
  const up = top.clone().projectOnPlane(normal).normalize();
  const frame = new Matrix4().makeBasis(up.clone().cross(normal), normal.clone().negate(), up);
  frame.scale(new Vector3().setScalar(scale)).setPosition(point);
  const at = (x: number, out: number, z: number) => new Vector3(x, -out, z).applyMatrix4(frame);
  const near = others.filter(
    (other) =>
      other.normal.dot(normal) > 0.9 &&
      Math.abs(maps.heightAbove(other.plane, point)) < CLEARANCE * scale,
  );
  const fits = ([x, z]: Point) =>
    PROBES.every(([u, v]) => {
      const hit = cast(at(x + u, CLEARANCE, z + v), at(x + u, -CLEARANCE, z + v));
      if (
        !hit ||
        Math.abs(hit.distance - CLEARANCE * scale) > RIM / 2 ||
        near.some((other) => other.covers(hit.point))
      )
        return false;
      // A ray that starts inside something that stands on the surface would not meet it.
      return !cast(at(0, CLEARANCE / 2, 0), at(x + u, CLEARANCE / 2, z + v));
    });

  const across = Array.from({ length: 13 }, (_, n) => (n % 2 ? -1 : 1) * Math.ceil(n / 2) * GRID);
  const floor = cast(at(0, CLEARANCE / 2, 0), at(0, CLEARANCE / 2, -HEIGHT / 2 - FLOOR_SNAP));
  const standing =
    floor && floor.normal.dot(up) > 0.999
      ? across.map((x): Point => [x, -floor.distance / scale])
      : [];
  const free = across.flatMap((x) =>
    Array.from({ length: 23 }, (_, n): Point => [x, (n - 11) * GRID]),
  );
  free.sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
  const place = [...standing, ...free.map(([x, z]): Point => [x, z - HEIGHT / 2])].find(fits);
  return place ? frame.clone().setPosition(at(place[0], 0, place[1])) : null;
}

/** The shape and place of a portal. */

import { Matrix4, Vector3, type Vector4 } from "three";
import * as maps from "../geometry/maps";
import type { HalfPlane, Point, Polygon } from "../geometry/polygons";
import * as polygons from "../geometry/polygons";

/** A point this near the outline counts as inside, so that feet on the threshold get through. */
export const RIM = 2e-3;

/**
 * A flat outline with a rigid frame: X across, Z up, front facing -Y, origin at bottom centre.
 * `hull` and the convex `parts` that tile the outline are in the frame's X and Z.
 */
export class Opening {
  readonly hull: Polygon;
  readonly normal: Vector3;
  readonly plane: Vector4;
  readonly worldToFrame: Matrix4;
  readonly centre: Vector3;
  readonly radius: number;
  readonly bounds: maps.Bounds;
  /** A length safely above the rounding of float32 positions at this place. */
  readonly grain: number;
  readonly sides: HalfPlane[][];

  constructor(
    readonly frame: Matrix4,
    readonly width: number,
    readonly height: number,
    readonly parts: readonly Polygon[],
  ) {
    this.hull = parts.length === 1 ? parts[0] : polygons.hull(parts.flat());
    this.normal = maps.column(frame, 1).negate();
    this.plane = maps.planeThrough(maps.column(frame, 3), this.normal);
    this.worldToFrame = maps.inverse(frame);
    this.centre = this.at([0, height / 2]);
    this.radius = Math.hypot(width, height) / 2;
    this.bounds = maps.boundsOf(this.hull.map((point) => this.at(point)));
    this.grain = 5e-5 + 3e-7 * (Math.max(...[...this.centre].map(Math.abs)) + this.radius);
    this.sides = parts.map((part) => polygons.sides(part));
  }

  /** A point of the outline's plane, in the world. */
  at(point: Point): Vector3 {
    return new Vector3(point[0], 0, point[1]).applyMatrix4(this.frame);
  }

  /** Where a world plane cuts this one, or one that is `lift` in front of it. */
  trace(plane: Vector4, lift = 0): HalfPlane {
    const { x, y, z, w } = maps.pulled(plane, this.frame);
    return [x, z, w - y * lift];
  }

  /** Whether a point, moved straight onto the plane, is within `margin` of the outline. */
  covers(point: Vector3, margin = 0): boolean {
    const { x, z } = maps.apply(this.worldToFrame, point);
    if (Math.abs(x) > this.width / 2 + margin || z < -margin || z > this.height + margin)
      return false;
    return this.sides.some((part) =>
      part.every((side) => polygons.valueAt(side, [x, z]) >= -margin),
    );
  }

  /** The least move that puts a point two grains in front of the plane. */
  clearance(point: Vector3): Vector3 {
    const lacking = 2 * this.grain - maps.heightAbove(this.plane, point);
    return this.normal.clone().multiplyScalar(Math.max(lacking, 0));
  }

  /** A short move along the plane that puts a point `margin` inside the outline. */
  wayInside(point: Vector3, margin: number): Vector3 {
    const { x, z } = maps.apply(this.worldToFrame, point);
    const moves = this.sides.map((part) => {
      const move = new Vector3();
      for (const [a, b, c] of [...part, ...part]) {
        const lacking = Math.max(margin - (a * (x + move.x) + b * (z + move.z) + c), 0);
        move.add(new Vector3(a * lacking, 0, b * lacking));
      }
      return move;
    });
    return maps.turn(this.frame, moves.sort((a, b) => a.lengthSq() - b.lengthSq())[0]);
  }

  /** This outline under any affine map that keeps handedness. */
  moved(matrix: Matrix4): Opening {
    const { x, y, z } = maps.unitPlane(maps.pulled(this.plane, maps.inverse(matrix)));
    const back = new Vector3(-x, -y, -z);
    const up = maps.turn(matrix, maps.column(this.frame, 2)).projectOnPlane(back).normalize();
    const frame = new Matrix4().makeBasis(back.clone().cross(up), back, up);
    frame.setPosition(maps.apply(matrix, this.centre));
    const toFrame = maps.inverse(frame).multiply(matrix);
    const flat = this.parts.map((part) =>
      part.map((point) => this.at(point).applyMatrix4(toFrame)),
    );
    const { centre, extents } = maps.boundsOf(flat.flat());
    const origin = new Vector3(centre.x, 0, centre.z - extents.z);
    const parts = flat.map((part) => part.map((p): Point => [p.x - origin.x, p.z - origin.z]));
    return new Opening(
      frame.multiply(maps.translation(origin)),
      2 * extents.x,
      2 * extents.z,
      parts,
    );
  }
}

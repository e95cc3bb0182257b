/** A rigid body whose pivot is its centre of mass. Rapier moves it: see `PropWorld`. */

import { IcosahedronGeometry, type Matrix4, Ray, Vector3 } from "three";
import { ConvexHull } from "three/examples/jsm/math/ConvexHull.js";
import * as maps from "../geometry/maps";
import type { RayHit } from "../geometry/solids";
import type { Space } from "../geometry/spaces";
import { Face } from "../geometry/triangles";
import { Body, type BodyShape } from "./body";

export interface PropSettings {
  readonly mass: number;
  readonly bounce: number;
  readonly friction: number;
  /** The share of its speed that it loses to the air, as a rate per second. */
  readonly drag: number;
  /** With neither it is its box. */
  readonly isBall: boolean;
  readonly hulls: number[][][] | null;
}

function ballPoints(radius: number): Vector3[] {
  const { position } = new IcosahedronGeometry(radius, 1).attributes;
  return Array.from({ length: position.count }, (_, n) =>
    new Vector3().fromBufferAttribute(position, n),
  );
}

export class Prop extends Body {
  spin = new Vector3();
  holder: Body | null = null;
  /** Whether something other than Rapier has changed its pose or its speed. */
  isChanged = true;
  /** In its own frame: half its box, and the corners of each convex part. */
  readonly half: Vector3;
  readonly hulls: Vector3[][];
  private outline?: Face[];

  constructor(
    key: number,
    pose: Matrix4,
    space: Space,
    shape: BodyShape,
    readonly settings: PropSettings,
  ) {
    super(key, pose, space, shape);
    this.half = new Vector3(...shape.corners[1]);
    const plain = () =>
      settings.isBall
        ? ballPoints(this.radius)
        : maps.cornersOf({ centre: this.localCentre, extents: this.half });
    this.hulls = settings.hulls?.map((hull) => hull.map((point) => new Vector3(...point))) ?? [
      plain(),
    ];
  }

  /** The radius of the ball round it. */
  get reach(): number {
    return (this.settings.isBall ? this.radius : this.localReach) * this.scale;
  }

  extent(up: Vector3): number {
    if (this.settings.isBall) return this.reach;
    const own = maps.turn(this.pose.clone().transpose(), up);
    return -Math.min(...this.hulls.flat().map((point) => point.dot(own)));
  }

  /** What characters and rays meet. */
  faces(): Face[] {
    this.outline ??= this.hulls.flatMap((points) =>
      new ConvexHull().setFromPoints(points).faces.map((face) => {
        const [a, b, c] = [0, 1, 2].map((edge) => face.getEdge(edge).head().point);
        return new Face(a, b, c, this.key);
      }),
    );
    return this.outline.map((face) => face.moved(this.pose));
  }

  hit(start: Vector3, end: Vector3): RayHit | undefined {
    const ray = new Ray(start, end.clone().sub(start).normalize());
    if (ray.distanceToPoint(this.pivot) > this.reach) return undefined;
    const hits = this.faces().flatMap(({ a, b, c, normal, owner }) => {
      const point = ray.intersectTriangle(a, b, c, true, new Vector3());
      return point ? [{ point, normal, owner, distance: point.distanceTo(start) }] : [];
    });
    return hits.find(({ distance }) => distance <= start.distanceTo(end));
  }

  override put(pose: Matrix4, space: Space): void {
    super.put(pose, space);
    [this.spin, this.isChanged] = [new Vector3(), true];
  }

  protected override teleport(step: Matrix4): void {
    super.teleport(step);
    [this.spin, this.isChanged] = [
      maps.turn(step, this.spin).divideScalar(maps.scaleOf(step)),
      true,
    ];
  }
}

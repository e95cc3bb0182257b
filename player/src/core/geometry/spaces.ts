/** Places that share world coordinates and are still apart: sectors, and the insides of warps. */

import { Matrix4, type Vector3 } from "three";
import * as maps from "./maps";

/** A box that reaches `half` along the axes of its rigid `frame`, and is `stretch` times that inside. */
export class Warp {
  readonly worldToBox: Matrix4;
  readonly toInside: Matrix4;
  readonly toWorld: Matrix4;
  readonly spaces = new Map<number, Space>();

  constructor(
    readonly key: number,
    readonly frame: Matrix4,
    readonly half: Vector3,
    readonly stretch: Vector3,
  ) {
    this.worldToBox = maps.inverse(frame);
    this.toInside = maps.product(frame, new Matrix4().scale(stretch), this.worldToBox);
    this.toWorld = maps.inverse(this.toInside);
  }

  /** Whether a point of the world is in the box. */
  contains(point: Vector3): boolean {
    const { x, y, z } = maps.apply(this.worldToBox, point);
    return Math.abs(x) < this.half.x && Math.abs(y) < this.half.y && Math.abs(z) < this.half.z;
  }
}

const outsideWarps = new Map<number, Space>();

/** Where something is, beyond its coordinates. Sector 0 is no sector. Equal ones are one object. */
export class Space {
  readonly fromWorld: Matrix4;
  readonly toWorld: Matrix4;

  private constructor(
    readonly sector: number,
    readonly warp: Warp | null,
  ) {
    this.fromWorld = warp?.toInside ?? maps.IDENTITY;
    this.toWorld = warp?.toWorld ?? maps.IDENTITY;
  }

  static of(sector: number, warp: Warp | null = null): Space {
    const known = warp?.spaces ?? outsideWarps;
    const space = known.get(sector) ?? new Space(sector, warp);
    known.set(sector, space);
    return space;
  }

  /** Whether what is in another space is seen, lit and touched in this one. */
  has(other: Space): boolean {
    return other.warp === this.warp && (other.sector === 0 || other.sector === this.sector);
  }
}

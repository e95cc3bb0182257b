/** A projection, and the pixels that it fills. */

import { Matrix4, Vector4 } from "three";
import * as maps from "../geometry/maps";

export class Lens {
  readonly perspective: boolean;
  /** The rows of the projection, from the eye's space. */
  readonly x: Vector4;
  readonly y: Vector4;
  readonly w: Vector4;
  /** The width of a pixel, one unit away in perspective. */
  readonly pixelSize: number;

  /** The depth row of `projection` is not used. */
  constructor(
    projection: Matrix4,
    readonly width: number,
    readonly height: number,
    readonly near: number,
    readonly far: number,
  ) {
    [this.x, this.y, this.w] = [0, 1, 3].map((index) => maps.row(projection, index));
    this.perspective = this.w.z !== 0;
    this.pixelSize = 2 / (this.x.x * width);
  }

  /** A camera as Blender has it. `size` is the longer or the fitted side, one unit away. */
  static of(camera: CameraShape, width: number, height: number): Lens {
    const isWide = camera.fit === "AUTO" ? width >= height : camera.fit === "HORIZONTAL";
    const fitted = isWide ? width : height;
    const [x, y] = [(2 * fitted) / width, (2 * fitted) / height];
    const matrix = new Matrix4().makeScale(x / camera.size, y / camera.size, 1);
    const [across, up] = [camera.shift[0] * x, camera.shift[1] * y];
    const e = matrix.elements;
    if (camera.perspective) [e[8], e[9], e[11], e[15]] = [across, up, -1, 0];
    else [e[12], e[13]] = [-across, -up];
    return new Lens(matrix, width, height, camera.near, camera.far);
  }

  eyeToClip(far: number): Matrix4 {
    const [a, b] = depthRow(this.near, far, this.perspective);
    return maps.fromRows(this.x, this.y, new Vector4(0, 0, a, b), this.w);
  }
}

export interface CameraShape {
  readonly perspective: boolean;
  readonly size: number;
  readonly fit: "AUTO" | "HORIZONTAL" | "VERTICAL";
  readonly shift: readonly number[];
  readonly near: number;
  readonly far: number;
}

/** What a projection multiplies the eye's Z by, and adds, to give clip Z. */
export function depthRow(near: number, far: number, perspective: boolean): [number, number] {
  const span = near - far;
  return perspective
    ? [(far + near) / span, (2 * far * near) / span]
    : [2 / span, (far + near) / span];
}

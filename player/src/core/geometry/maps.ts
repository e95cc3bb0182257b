/** Affine maps and planes. A plane `(a, b, c, d)` has in front of it the points where it is positive. */

import { Matrix4, Quaternion, Vector3, Vector4 } from "three";

/** Never to be changed. */
export const IDENTITY = new Matrix4();

export function product(...matrices: Matrix4[]): Matrix4 {
  const found = matrices[0].clone();
  for (let i = 1; i < matrices.length; i++) found.multiply(matrices[i]);
  return found;
}

export function inverse(matrix: Matrix4): Matrix4 {
  return matrix.clone().invert();
}

export function translation(by: Vector3): Matrix4 {
  return new Matrix4().setPosition(by);
}

export function column(matrix: Matrix4, index: number): Vector3 {
  return new Vector3().setFromMatrixColumn(matrix, index);
}

export function row(matrix: Matrix4, index: number): Vector4 {
  const e = matrix.elements;
  return new Vector4(e[index], e[index + 4], e[index + 8], e[index + 12]);
}

export function fromRows(a: Vector4, b: Vector4, c: Vector4, d: Vector4): Matrix4 {
  return new Matrix4().fromArray([...a, ...b, ...c, ...d]).transpose();
}

export function apply(matrix: Matrix4, point: Vector3): Vector3 {
  return point.clone().applyMatrix4(matrix);
}

/** A direction under a map, with its length changed as the map changes it. */
export function turn(matrix: Matrix4, vector: Vector3): Vector3 {
  const { x, y, z } = new Vector4(vector.x, vector.y, vector.z, 0).applyMatrix4(matrix);
  return new Vector3(x, y, z);
}

/** The factor by which a map that keeps angles changes lengths. */
export function scaleOf(matrix: Matrix4): number {
  const e = matrix.elements;
  return Math.hypot(e[8], e[9], e[10]);
}

/** The nearest map that keeps lengths and the direction of the Z axis. */
export function withoutScale(matrix: Matrix4): Matrix4 {
  const z = column(matrix, 2).normalize();
  const x = column(matrix, 1).cross(z).normalize();
  return new Matrix4().makeBasis(x, z.clone().cross(x), z).copyPosition(matrix);
}

/** A frame whose origin has been mapped, and whose axes are as they were. */
export function placed(pose: Matrix4, matrix: Matrix4): Matrix4 {
  return pose.clone().setPosition(column(pose, 3).applyMatrix4(matrix));
}

/** The turn about a vector, by its length in radians. */
export function rotation(turn: Vector3): Matrix4 {
  const angle = turn.length();
  return angle
    ? new Matrix4().makeRotationAxis(turn.clone().divideScalar(angle), angle)
    : new Matrix4();
}

/** The shortest turn from one frame's axes to another's, as `rotation` takes it. */
export function turnBetween(from: Matrix4, to: Matrix4): Vector3 {
  const turn = withoutScale(to).multiply(inverse(withoutScale(from)));
  const { x, y, z, w } = new Quaternion().setFromRotationMatrix(turn);
  const axis = new Vector3(x, y, z).multiplyScalar(w < 0 ? -1 : 1);
  return axis.setLength(2 * Math.atan2(axis.length(), Math.abs(w)));
}

/** A map about the origin, done about a point. */
export function about(point: Vector3, matrix: Matrix4): Matrix4 {
  return product(translation(point), matrix, translation(point.clone().negate()));
}

export function planeThrough(point: Vector3, normal: Vector3): Vector4 {
  return new Vector4(normal.x, normal.y, normal.z, -normal.dot(point));
}

export function heightAbove(plane: Vector4, point: Vector3): number {
  return plane.x * point.x + plane.y * point.y + plane.z * point.z + plane.w;
}

/** A plane in the space that a map leads to, in the space that it comes from. */
export function pulled({ x, y, z, w }: Vector4, matrix: Matrix4): Vector4 {
  const e = matrix.elements;
  return new Vector4(
    x * e[0] + y * e[1] + z * e[2] + w * e[3],
    x * e[4] + y * e[5] + z * e[6] + w * e[7],
    x * e[8] + y * e[9] + z * e[10] + w * e[11],
    x * e[12] + y * e[13] + z * e[14] + w * e[15],
  );
}

export function unitPlane(plane: Vector4): Vector4 {
  const length = Math.sqrt(plane.x * plane.x + plane.y * plane.y + plane.z * plane.z);
  return plane.clone().divideScalar(length || 1);
}

/** The plane moved back, so that all heights above it are more by `amount`. */
export function lowered(plane: Vector4, amount: number): Vector4 {
  return plane.clone().setW(plane.w + amount);
}

/** The sum of some planes, each times its weight. */
export function combined(weights: readonly number[], planes: readonly Vector4[]): Vector4 {
  const sum = new Vector4(0, 0, 0, 0);
  for (let i = 0; i < weights.length; i++) sum.addScaledVector(planes[i], weights[i]);
  return sum;
}

/** A box along the axes. */
export interface Bounds {
  readonly centre: Vector3;
  readonly extents: Vector3;
}

/** Whether a box may reach in front of all the planes. */
export function reaches(planes: readonly Vector4[], { centre, extents }: Bounds): boolean {
  for (const plane of planes) {
    const { x, y, z } = plane;
    const spread = Math.abs(x) * extents.x + Math.abs(y) * extents.y + Math.abs(z) * extents.z;
    if (heightAbove(plane, centre) + spread < 0) return false;
  }
  return true;
}

/** Bit 0 of a corner's number chooses its X, bit 1 its Y and bit 2 its Z. */
export function cornersOf({ centre, extents }: Bounds): Vector3[] {
  const side = (number: number, bit: number) => (number & bit ? 1 : -1);
  return Array.from({ length: 8 }, (_, n) =>
    new Vector3(side(n, 1), side(n, 2), side(n, 4)).multiply(extents).add(centre),
  );
}

export function boundsOf(points: readonly Vector3[]): Bounds {
  const low = points[0].clone();
  const high = points[0].clone();
  for (const point of points) {
    low.min(point);
    high.max(point);
  }
  return { centre: low.clone().lerp(high, 0.5), extents: high.sub(low).multiplyScalar(0.5) };
}

export function movedBounds({ centre, extents }: Bounds, matrix: Matrix4): Bounds {
  const sizes = new Matrix4().fromArray(matrix.elements.map(Math.abs));
  return { centre: apply(matrix, centre), extents: turn(sizes, extents) };
}

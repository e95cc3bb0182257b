/** Triangles that belong to objects, and cutting them with planes. */

import { type Matrix4, Triangle, Vector3, type Vector4 } from "three";
import * as maps from "./maps";

export class Face extends Triangle {
  readonly normal: Vector3;

  /** `owner` is the key of the object that it is part of. */
  constructor(
    a: Vector3,
    b: Vector3,
    c: Vector3,
    readonly owner: number,
  ) {
    super(a, b, c);
    this.normal = this.getNormal(new Vector3());
  }

  moved(matrix: Matrix4): Face {
    if (matrix === maps.IDENTITY) return this;
    return new Face(
      maps.apply(matrix, this.a),
      maps.apply(matrix, this.b),
      maps.apply(matrix, this.c),
      this.owner,
    );
  }

  /** Whether a point of its plane is on it, or within rounding of an edge. */
  holds(point: Vector3): boolean {
    const shares = this.getBarycoord(point, new Vector3());
    return !!shares && Math.min(shares.x, shares.y, shares.z) >= -1e-6;
  }
}

/** What is in front of all the planes, and the rest. A face that is not cut stays the same object. */
export function partition(faces: readonly Face[], planes: readonly Vector4[]): [Face[], Face[]] {
  const [inside, outside]: Face[][] = [[], []];
  for (const face of faces) {
    let left = [face.a, face.b, face.c];
    const pieces: Vector3[][] = [];
    for (const plane of planes) {
      const [front, back] = split(left, plane);
      left = front;
      if (!left.length) break;
      if (back.length) pieces.push(back);
    }
    if (!left.length) outside.push(face);
    else if (!pieces.length) inside.push(face);
    else {
      inside.push(...fan(left, face.owner));
      outside.push(...pieces.flatMap((piece) => fan(piece, face.owner)));
    }
  }
  return [inside, outside];
}

function split(polygon: Vector3[], plane: Vector4): [Vector3[], Vector3[]] {
  const heights = polygon.map((point) => maps.heightAbove(plane, point));
  if (Math.min(...heights) >= 0) return [polygon, []];
  if (Math.max(...heights) <= 0) return [[], polygon];
  const [front, back]: Vector3[][] = [[], []];
  polygon.forEach((point, number) => {
    const previous = (number || polygon.length) - 1;
    const [before, height] = [heights[previous], heights[number]];
    if (height > 0 !== before > 0) {
      const meeting = polygon[previous].clone().lerp(point, before / (before - height));
      front.push(meeting);
      back.push(meeting);
    }
    (height > 0 ? front : back).push(point);
  });
  return [front, back];
}

export function fan(polygon: readonly Vector3[], owner: number): Face[] {
  const faces = polygon
    .slice(2)
    .map((corner, number) => new Face(polygon[0], polygon[number + 1], corner, owner));
  return faces.filter((face) => face.getArea() > 1e-12);
}

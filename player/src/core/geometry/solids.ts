/** The level's triangles that block bodies, rays and sound, searched with three-mesh-bvh. */

import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  type Matrix4,
  Ray,
  Sphere,
  Vector3,
} from "three";
import { MeshBVH } from "three-mesh-bvh";
import * as maps from "./maps";
import type { Space } from "./spaces";
import { Face } from "./triangles";

/** A mesh in the world, as the level starts. */
export interface SolidMesh {
  readonly geometry: BufferGeometry;
  readonly matrix: Matrix4;
  readonly owner: number;
  /** Whether one can see through it, and whether it is large enough to stop sound. */
  readonly isClear: boolean;
  readonly isBarrier: boolean;
}

export interface RayHit {
  readonly distance: number;
  readonly point: Vector3;
  /** It faces the ray. */
  readonly normal: Vector3;
  readonly owner: number;
}

export type MeshFilter = (mesh: SolidMesh) => boolean;

/** Meshes that move together, or never. */
export class Solid {
  /** From where it started to where it is, and from where it was a tick ago, if it has moved. */
  move = maps.IDENTITY;
  motion: Matrix4 | null = null;
  isPresent = true;
  readonly geometry = new BufferGeometry();
  /** Its vertices are about this point, which keeps float32 precise. */
  readonly origin: Matrix4;
  private readonly meshOf: SolidMesh[] = [];
  private readonly tree: MeshBVH;
  private readonly box: Box3;

  constructor(
    meshes: readonly SolidMesh[],
    readonly sector: number,
    readonly mayMove: boolean,
  ) {
    this.origin = maps.translation(maps.column(meshes[0].matrix, 3).round());
    const [toLocal, point] = [maps.inverse(this.origin), new Vector3()];
    const corners = new Float32Array(
      3 * meshes.reduce((sum, { geometry }) => sum + (geometry.index?.count ?? 0), 0),
    );
    let count = 0;
    for (const mesh of meshes) {
      const [matrix, { position }] = [maps.product(toLocal, mesh.matrix), mesh.geometry.attributes];
      for (const index of mesh.geometry.index?.array ?? []) {
        if (count % 3 === 0) this.meshOf.push(mesh);
        point
          .fromBufferAttribute(position, index)
          .applyMatrix4(matrix)
          .toArray(corners, 3 * count++);
      }
    }
    this.tree = new MeshBVH(
      this.geometry.setAttribute("position", new BufferAttribute(corners, 3)),
      { indirect: true },
    );
    this.box = this.tree.getBoundingBox(new Box3());
  }

  /** In the world. */
  get bounds(): Box3 {
    return this.box.clone().applyMatrix4(maps.product(this.move, this.origin));
  }

  isIn({ sector }: Space): boolean {
    return this.isPresent && (!this.sector || this.sector === sector);
  }

  /** In the coordinates of a space. */
  facesNear(space: Space, centre: Vector3, radius: number): Face[] {
    const toSpace = maps.product(space.fromWorld, this.move, this.origin);
    const toLocal = maps.inverse(toSpace);
    const ball = new Sphere(centre, radius).clone().applyMatrix4(toLocal);
    const [found, nearest]: [Face[], Vector3] = [[], new Vector3()];
    if (!ball.intersectsBox(this.box)) return found;
    this.tree.shapecast({
      intersectsBounds: (box) => ball.intersectsBox(box),
      intersectsTriangle: (triangle, index) => {
        if (
          triangle.getArea() < 1e-12 ||
          !ball.containsPoint(triangle.closestPointToPoint(ball.center, nearest))
        )
          return;
        const [a, b, c] = [triangle.a, triangle.b, triangle.c].map((corner) =>
          maps.apply(toSpace, corner),
        );
        found.push(new Face(a, b, c, this.meshOf[index].owner));
      },
    });
    return found;
  }

  /** All that a segment of a space meets, in no order. */
  hits(space: Space, start: Vector3, end: Vector3, wanted?: MeshFilter): RayHit[] {
    const toSpace = maps.product(space.fromWorld, this.move, this.origin);
    const toLocal = maps.inverse(toSpace);
    const from = maps.apply(toLocal, start);
    const way = maps.apply(toLocal, end).sub(from);
    const length = way.length();
    const ray = new Ray(from, way.normalize());
    if (!ray.intersectsBox(this.box)) return [];
    return this.tree.raycast(ray, DoubleSide, 0, length).flatMap(({ point, face, faceIndex }) => {
      const mesh = this.meshOf[faceIndex ?? 0];
      if (!face || (wanted && !wanted(mesh))) return [];
      const { x, y, z } = maps.pulled(maps.planeThrough(point, face.normal), toLocal);
      const normal = new Vector3(x, y, z)
        .normalize()
        .multiplyScalar(face.normal.dot(way) > 0 ? -1 : 1);
      point.applyMatrix4(toSpace);
      return [{ distance: point.distanceTo(start), point, normal, owner: mesh.owner }];
    });
  }
}

/** All that a segment meets among some solids, nearest first. */
export function hitsAmong(
  solids: readonly Solid[],
  space: Space,
  start: Vector3,
  end: Vector3,
  wanted?: MeshFilter,
): RayHit[] {
  const found = solids.flatMap((solid) =>
    solid.isIn(space) ? solid.hits(space, start, end, wanted) : [],
  );
  return found.sort((a, b) => a.distance - b.distance);
}

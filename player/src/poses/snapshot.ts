/** Where everything is at one moment. A simulation writes it, and the renderer and sound read it. */

import type { Matrix4 } from "three";
import * as maps from "../core/geometry/maps";
import type { Space } from "../core/geometry/spaces";
import type { Passage, Passages } from "../core/portals/passage";
import type { PortalTable } from "../core/portals/portalTable";
import type { Level, LevelObject, Part } from "../level/level";

/** A traveller's pivot, in the coordinates of its space. */
export interface Pose {
  readonly matrix: Matrix4;
  readonly space: Space;
  /** The way back through the portal that it has just come out of. */
  readonly back: Passage | null;
  /** How a warp's face has distorted its sight, in its own frame. */
  readonly skew?: Matrix4;
}

/** From a frame in the world. In a warp it moves to its place inside, unstretched. */
export function located(passages: Passages, sector: number, matrix: Matrix4): Pose {
  const space = passages.locate(sector, maps.column(matrix, 3));
  return { matrix: maps.placed(matrix, space.fromWorld), space, back: null };
}

/** Takes a traveller's objects from the world to where they are in its space. */
export function fromWorld({ matrix, space }: Pose): Matrix4 {
  if (!space.warp) return maps.IDENTITY;
  const pivot = maps.column(matrix, 3);
  return maps.translation(pivot.clone().sub(maps.apply(space.toWorld, pivot)));
}

/** Something that the level does not have, such as the rim of a shot portal. It is drawn whole. */
export interface Effect {
  readonly parts: readonly Part[];
  readonly matrix: Matrix4;
  readonly space: Space;
}

export class Snapshot {
  readonly portals: PortalTable;
  /** In the world, as Blender would have them. Children need entries of their own. */
  readonly matrices = new Map<number, Matrix4>();
  /** By each traveller's key. One that has none is where its object is. */
  readonly poses = new Map<number, Pose>();
  readonly hidden = new Set<number>();
  /** By a name that whoever made them has chosen. */
  readonly effects = new Map<string, Effect>();

  constructor(readonly level: Level) {
    this.portals = level.portalTable();
    for (const { key, json } of level.objects) if (json.hidden) this.hidden.add(key);
  }

  matrix(object: LevelObject): Matrix4 {
    return this.matrices.get(object.key) ?? object.matrix;
  }

  /** The map that takes an object from where it started to where it is. */
  move(object: LevelObject): Matrix4 {
    const now = this.matrices.get(object.key);
    return now ? maps.product(now, maps.inverse(object.matrix)) : maps.IDENTITY;
  }

  pose(traveller: number): Pose {
    const object = this.level.objects[traveller];
    return (
      this.poses.get(traveller) ??
      located(this.portals.passages, object.sector, maps.withoutScale(this.matrix(object)))
    );
  }
}

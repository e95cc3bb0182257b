/** All that a frame can draw: the static geometry of each sector, and what moves. */

import { DoubleSide, type Matrix4, Ray, type Vector3, type Vector4 } from "three";
import { MeshBVH } from "three-mesh-bvh";
import type { Bounds } from "../core/geometry/maps";
import * as maps from "../core/geometry/maps";
import type { Space } from "../core/geometry/spaces";
import { Probes } from "../core/lightmaps/probes";
import { cut } from "../core/portals/pieces";
import type { ArrayJson } from "../level/format";
import { boundsOfGeometry, type Level, type LevelObject, type Part } from "../level/level";
import { fromWorld, type Snapshot } from "../poses/snapshot";
import { lightOn, turned } from "../poses/travellerLight";
import { alphaOf, merged } from "./chunks";

/** A part where it is in some space. */
export interface Placed {
  readonly part: Part;
  readonly matrix: Matrix4;
}

/** What a traveller shows on one side of the portals that it lies in. */
export interface ClonePiece {
  readonly key: number;
  readonly items: readonly Placed[];
  readonly toWorld: Matrix4;
  readonly cuts: readonly Vector4[];
  readonly space: Space;
  readonly bounds: Bounds;
  /** Its own box, as a map from the cube of side two. */
  readonly box: Matrix4;
  /** A probe's light, in a baked level. */
  readonly light: number[] | null;
}

const SOLID = 0.99;
export const isSolid = ({ material }: Part) => material.isSeen && alphaOf(material) >= SOLID;

export class Scenery {
  /** The box round all that is static. */
  readonly bounds: Bounds | null;
  clones: ClonePiece[] = [];
  /** Objects that have no body and may move, by their sectors. */
  private loose: { part: Part; sector: number }[] = [];
  private readonly statics: Part[][];
  private readonly moving = new Map<LevelObject, Part[]>();
  private readonly families = new Map<number, LevelObject[]>();
  private readonly trees = new Map<Part, { tree: MeshBVH; toLocal: Matrix4 }>();
  private readonly probes: Probes[] | null;

  constructor(level: Level) {
    const { sectors, metre, drawing } = level.json;
    const own = Array.from({ length: sectors.length + 1 }, (_, sector) => {
      const still = level.objects.filter((object) => !object.isMoving && object.sector === sector);
      return merged(
        still.flatMap((object) => object.parts),
        metre,
      );
    });
    this.statics = own.map((parts, sector) => (sector ? [...own[0], ...parts] : parts));
    const corners = level.objects.flatMap(({ parts }) =>
      parts.flatMap((part) => maps.cornersOf(part.bounds)),
    );
    this.bounds = corners.length ? maps.boundsOf(corners) : null;
    for (const object of level.objects.filter((each) => each.isMoving && each.parts.length)) {
      this.moving.set(object, merged(object.parts, metre));
      const { carrier } = object.json;
      if (carrier !== undefined)
        this.families.set(carrier, [...(this.families.get(carrier) ?? []), object]);
    }
    const read = (json?: ArrayJson) => (json ? level.glb.array(json) : []);
    this.probes =
      drawing.bake?.probes.map(
        (p) => new Probes(p.spacing, read(p.cells), read(p.light), read(p.walls)),
      ) ?? null;
  }

  /** Every part, wherever it is now. */
  everyPart(): { part: Part; isCarried: boolean }[] {
    const still = [...new Set(this.statics.flat())].map((part) => ({ part, isCarried: false }));
    const moving = [...this.moving].flatMap(([{ json }, parts]) =>
      parts.map((part) => ({ part, isCarried: json.carrier !== undefined })),
    );
    return [...still, ...moving];
  }

  update(snapshot: Snapshot): void {
    const moved = (part: Part, move: Matrix4): Part =>
      move === maps.IDENTITY
        ? part
        : {
            ...part,
            matrix: maps.product(move, part.matrix),
            bounds: maps.movedBounds(part.bounds, move),
          };
    this.loose = [];
    for (const [object, parts] of this.moving) {
      if (object.json.carrier !== undefined || snapshot.hidden.has(object.key)) continue;
      const move = snapshot.move(object);
      for (const part of parts) this.loose.push({ part: moved(part, move), sector: object.sector });
    }
    for (const { parts, matrix, space } of snapshot.effects.values()) {
      const move = maps.product(space.toWorld, matrix);
      for (const part of parts) this.loose.push({ part: moved(part, move), sector: space.sector });
    }
    this.clones = [...this.families].flatMap(([key, family]) =>
      this.piecesOf(snapshot, key, family),
    );
  }

  private piecesOf(snapshot: Snapshot, key: number, family: LevelObject[]): ClonePiece[] {
    const items = family
      .filter((object) => !snapshot.hidden.has(object.key))
      .flatMap((object) => {
        const move = snapshot.move(object);
        return (this.moving.get(object) ?? []).map((part) => ({
          part,
          matrix: maps.product(move, part.matrix),
        }));
      });
    if (!items.length) return [];
    const [pose, { passages }] = [snapshot.pose(key), snapshot.portals];
    const toSpace = fromWorld(pose);
    const toBody = maps.inverse(pose.matrix).multiply(toSpace);
    const own = maps.boundsOf(
      items.flatMap(({ part, matrix }) =>
        maps.cornersOf(
          maps.movedBounds(boundsOfGeometry(part.geometry), maps.product(toBody, matrix)),
        ),
      ),
    );
    const corners = maps.cornersOf(own).map((corner) => corner.applyMatrix4(pose.matrix));
    const light =
      this.probes && lightOn(pose, maps.apply(pose.matrix, own.centre), this.probes, passages);
    return cut(passages, pose.space, corners, maps.column(pose.matrix, 3), pose.back).map(
      (piece) => {
        const [toWorld, frame] = [
          maps.product(piece.toWorld, toSpace),
          maps.product(piece.toWorld, pose.matrix),
        ];
        return {
          ...piece,
          key,
          toWorld,
          items: items.map(({ part, matrix }) => ({ part, matrix: maps.product(toWorld, matrix) })),
          bounds: maps.movedBounds(own, frame),
          box: frame.multiply(maps.translation(own.centre)).scale(own.extents),
          light: light && turned(light, piece.toWorld),
        };
      },
    );
  }

  /** The objects that may have moved, among those that `within` gives. */
  looseWithin(sector: number, planes: readonly Vector4[]): Part[] {
    const found: Part[] = [];
    for (const each of this.loose) {
      if ((!each.sector || each.sector === sector) && maps.reaches(planes, each.part.bounds))
        found.push(each.part);
    }
    return found;
  }

  /** All but travellers that may reach in front of some planes of a space. */
  within(space: Space, planes: readonly Vector4[]): Placed[] {
    const inWorld = space.warp
      ? planes.map((plane) => maps.pulled(plane, space.fromWorld))
      : planes;
    const still = this.statics[space.sector].filter((part) => maps.reaches(inWorld, part.bounds));
    return [...still, ...this.looseWithin(space.sector, inWorld)].map((part) => ({
      part,
      matrix: space.warp ? maps.product(space.fromWorld, part.matrix) : part.matrix,
    }));
  }

  /** Whether something static and opaque stands between two points of a space. */
  readonly walls = (space: Space, from: Vector3, to: Vector3): boolean => {
    const ends = [from, to].map((point) => maps.apply(space.toWorld, point));
    const { centre, extents } = maps.boundsOf(ends);
    return this.statics[space.sector].some((part) => {
      const { bounds, material } = part;
      const isApart = (axis: "x" | "y" | "z") =>
        Math.abs(bounds.centre[axis] - centre[axis]) > bounds.extents[axis] + extents[axis];
      if (isApart("x") || isApart("y") || isApart("z")) return false;
      if (!isSolid(part) || material.isMasked || material.isOneSided) return false;
      const { tree, toLocal } = this.treeOf(part);
      const [start, end] = ends.map((point) => maps.apply(toLocal, point));
      const length = end.sub(start).length();
      return !!tree.raycastFirst(new Ray(start, end.normalize()), DoubleSide, 0, length);
    });
  };

  private treeOf(part: Part) {
    const known = this.trees.get(part) ?? {
      tree: new MeshBVH(part.geometry, { indirect: true }),
      toLocal: maps.inverse(part.matrix),
    };
    this.trees.set(part, known);
    return known;
  }
}

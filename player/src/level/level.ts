/** A level as it is when it starts. It knows nothing of a run: see `Snapshot` for that. */

import { BufferAttribute, BufferGeometry, Matrix4, Vector3 } from "three";
import type { Bounds } from "../core/geometry/maps";
import * as maps from "../core/geometry/maps";
import { Warp } from "../core/geometry/spaces";
import { Opening } from "../core/portals/opening";
import { type Portal, PortalTable } from "../core/portals/portalTable";
import type { LevelJson, MaterialJson, ObjectJson } from "./format";
import { Glb } from "./glb";

/** Triangles of one material, placed in the world. No matrix mirrors. */
export interface Part {
  readonly geometry: BufferGeometry;
  readonly matrix: Matrix4;
  readonly material: MaterialJson;
  readonly castsShadow: boolean;
  readonly bounds: Bounds;
}

export class LevelObject {
  readonly matrix: Matrix4;
  readonly sector: number;
  readonly parts: Part[] = [];
  /** Whether it may move, hide or show. Only then does the renderer ask a snapshot about it. */
  isMoving = false;

  constructor(
    readonly key: number,
    readonly json: ObjectJson,
  ) {
    this.matrix = new Matrix4().fromArray(json.matrix);
    this.sector = json.sector ?? 0;
  }
}

export class Level {
  readonly glb: Glb;
  readonly json: LevelJson;
  readonly objects: LevelObject[];
  private readonly warps: { warp: Warp; sector: number }[] = [];

  constructor(data: ArrayBuffer) {
    this.glb = new Glb(data);
    this.json = this.glb.level;
    this.objects = this.json.objects.map((json, key) => new LevelObject(key, json));
    const { meshes, materials, parts, moving } = this.json.drawing;
    const geometries = meshes.map(({ index, attributes }) => {
      const geometry = new BufferGeometry().setIndex(new BufferAttribute(this.glb.array(index), 1));
      for (const [name, values] of Object.entries(attributes)) {
        geometry.setAttribute(name, new BufferAttribute(this.glb.array(values), values.shape[1]));
      }
      return { geometry, box: boundsOfGeometry(geometry) };
    });
    for (const { object, mesh, castsShadow, matrix: numbers } of parts) {
      const [{ geometry, box }, matrix] = [geometries[mesh], new Matrix4().fromArray(numbers)];
      const [material, bounds] = [materials[meshes[mesh].material], maps.movedBounds(box, matrix)];
      this.objects[object].parts.push({ geometry, matrix, material, castsShadow, bounds });
    }
    for (const key of moving) this.objects[key].isMoving = true;
    for (const { key, sector, json } of this.objects) {
      if (!json.warp || json.hidden) continue;
      const [half, stretch] = [json.warp.half, json.warp.stretch].map(
        (each) => new Vector3(...each),
      );
      this.warps.push({
        warp: new Warp(key, new Matrix4().fromArray(json.warp.frame), half, stretch),
        sector,
      });
    }
  }

  /** Throws an error that names it if there is none. */
  named(name: string): LevelObject {
    const found = this.objects.find((object) => object.json.name === name);
    if (!found) throw new Error(`The level has no object "${name}"`);
    return found;
  }

  /** A table of its own for each run. */
  portalTable(): PortalTable {
    const portals = new Map<number, Portal>();
    for (const { key, sector, json } of this.objects) {
      if (!json.portal) continue;
      const { frame, width, height, parts, destination, mirror, fill } = json.portal;
      const opening = new Opening(new Matrix4().fromArray(frame), width, height, parts);
      portals.set(key, {
        opening,
        sector,
        destination,
        isMirror: mirror,
        isHidden: !!json.hidden,
        fill,
      });
    }
    return new PortalTable(portals, this.json.sectors.length + 1, this.warps);
  }
}

/** A mesh that the level does not have, in one glowing colour. */
export function glowingPart(geometry: BufferGeometry, colour: number[]): Part {
  const black = [0, 0, 0];
  const material = {
    colours: [black, colour, black, black],
    roughness: 1,
    program: null,
    isSeen: true,
  } as MaterialJson;
  return {
    geometry,
    material,
    matrix: maps.IDENTITY,
    castsShadow: false,
    bounds: boundsOfGeometry(geometry),
  };
}

export function boundsOfGeometry(geometry: BufferGeometry): Bounds {
  if (!geometry.boundingBox) geometry.computeBoundingBox();
  return maps.boundsOf(
    geometry.boundingBox ? [geometry.boundingBox.min, geometry.boundingBox.max] : [],
  );
}

/** Where the level's objects are, each in its parent's frame, and whether they show. */

import type { Matrix4 } from "three";
import * as maps from "../core/geometry/maps";
import type { LevelObject } from "../level/level";
import type { Snapshot } from "../poses/snapshot";

export class SceneGraph {
  /** The objects that have moved, been hidden or been shown, for whoever empties this. */
  readonly touched = new Set<number>();
  private readonly objects: LevelObject[];
  private readonly children: number[][];
  private readonly locals = new Map<number, Matrix4>();

  constructor(private readonly snapshot: Snapshot) {
    this.objects = snapshot.level.objects;
    this.children = this.objects.map(() => []);
    for (const { key, json } of this.objects)
      if (json.parent !== undefined) this.children[json.parent].push(key);
  }

  /** An object with its descendants, parents first. */
  family(key: number): number[] {
    const members = [key];
    for (const member of members) members.push(...this.children[member]);
    return members;
  }

  /** An object with its ancestors, nearest first. */
  lineage(key: number | undefined): number[] {
    return key === undefined || key < 0
      ? []
      : [key, ...this.lineage(this.objects[key].json.parent)];
  }

  world(key: number): Matrix4 {
    return this.snapshot.matrix(this.objects[key]);
  }

  /** The frame that an object's `local` matrix is in. */
  parentWorld(key: number): Matrix4 {
    const { parent } = this.objects[key].json;
    return parent === undefined ? maps.IDENTITY : this.world(parent);
  }

  /** As the level starts. */
  home(key: number): Matrix4 {
    const { matrix, json } = this.objects[key];
    return json.parent === undefined
      ? matrix
      : maps.inverse(this.objects[json.parent].matrix).multiply(matrix);
  }

  local(key: number): Matrix4 {
    if (!this.locals.has(key)) this.locals.set(key, this.home(key));
    return this.locals.get(key) as Matrix4;
  }

  setLocal(key: number, matrix: Matrix4): void {
    this.locals.set(key, matrix);
    this.setWorld(key, maps.product(this.parentWorld(key), matrix));
  }

  /** Its children go with it, but for travellers, which move by themselves. */
  setWorld(key: number, matrix: Matrix4): void {
    if (matrix.equals(this.world(key))) return;
    this.snapshot.matrices.set(key, matrix);
    this.touched.add(key);
    for (const child of this.children[key]) {
      if (!this.snapshot.poses.has(child))
        this.setWorld(child, maps.product(matrix, this.local(child)));
    }
  }

  /** With its children. One that was hidden at the start stays so, unless the object was too. */
  setHidden(key: number, isHidden: boolean): void {
    for (const member of this.family(key)) {
      if (isHidden) this.snapshot.hidden.add(member);
      else if (this.objects[key].json.hidden || !this.objects[member].json.hidden)
        this.snapshot.hidden.delete(member);
      this.touched.add(member);
    }
  }
}

/** Filling the uniform block: the `ViewData`, `CapsuleData` and `LampData` of `view_data.glsl`. */

import { type Matrix4, Vector3, type Vector4 } from "three";
import * as maps from "../core/geometry/maps";
import type { View } from "../core/visibility/tree";

export const [MOST_CAPSULES, MOST_LAMPS, LAMP_HEAD, LAMP_ROWS] = [8, 32, 4, 13];
/** The first row of each field. */
const [EYE, TOWARDS_EYE, COUNTS, RULER, AMBIENT, CUTS, TO_EYE, CAPSULE_RANGE, WINDOW, TO_MODEL] = [
  4, 5, 6, 7, 8, 11, 17, 20, 21, 22,
];
const CAPSULES = 25;
const LAMPS = CAPSULES + 4 * MOST_CAPSULES;
export const BLOCK_BYTES = 16 * (LAMPS + LAMP_HEAD + LAMP_ROWS * MOST_LAMPS);
/** A multiple of the alignment that any GPU asks of a block, in floats. */
const ALIGNMENT = 64;

/** What is the same for all of a view's draws, apart from its matrices. */
export interface ViewLight {
  readonly ambient: readonly number[];
  readonly exposure: number;
  readonly capsules: readonly number[];
  readonly lamps: Float32Array;
}

/** Blocks lie one after another. Each is only as long as its lamps, and overlaps the next. */
export class ViewData {
  floats = new Float32Array(1 << 14);
  length = 0;
  private start = 0;
  private readonly eye = new Vector3();

  /** Gives the block's offset in bytes. The first `caps` of the cuts are closed with a cap. */
  look(view: View, light: ViewLight, cuts: readonly Vector4[], caps = 0): number {
    const { lens, eyeToWorld, worldToEye, space } = view;
    const offset = this.begin(view.eye, view.worldToClip, cuts, light.lamps.length);
    const [scale, axes] = [maps.scaleOf(eyeToWorld), eyeToWorld.elements];
    this.floats[this.start + 4 * EYE + 3] = +lens.perspective;
    this.put(TOWARDS_EYE, axes[8] / scale, axes[9] / scale, axes[10] / scale, 1 / scale);
    this.put(COUNTS, cuts.length, light.exposure, +(eyeToWorld.determinant() < 0), caps);
    const [x, y] = lens.perspective ? [-lens.x.z, -lens.y.z] : [lens.x.w, lens.y.w];
    this.put(WINDOW, lens.x.x / 2, lens.y.y / 2, x / 2 + 0.5, y / 2 + 0.5);
    this.put(CAPSULE_RANGE, 0, light.capsules.length / 16, 0, 0);
    this.putRows(TO_EYE, worldToEye);
    this.putRows(TO_MODEL, space.toWorld);
    for (let i = 0; i < 3; i++) {
      this.put(
        AMBIENT + i,
        light.ambient[3 * i],
        light.ambient[3 * i + 1],
        light.ambient[3 * i + 2],
        0,
      );
    }
    this.floats.set(light.capsules, this.start + 4 * CAPSULES);
    this.floats.set(light.lamps, this.start + 4 * LAMPS);
    return offset;
  }

  /** Look from a lamp, to store the heights above the world plane `ruler`. */
  measure(origin: Vector3, worldToClip: Matrix4, ruler: Vector4, cuts: readonly Vector4[]): number {
    const offset = this.begin(origin, worldToClip, cuts, 0);
    this.put(COUNTS, cuts.length, 1, 0, 0);
    this.putPlane(RULER, ruler);
    this.putRows(TO_MODEL, maps.IDENTITY);
    return offset;
  }

  private begin(
    eye: Vector3,
    worldToClip: Matrix4,
    cuts: readonly Vector4[],
    lampFloats: number,
  ): number {
    this.start = this.length;
    this.length += Math.ceil((4 * LAMPS + lampFloats) / ALIGNMENT) * ALIGNMENT;
    if (this.length + BLOCK_BYTES / 4 > this.floats.length) {
      const before = this.floats;
      this.floats = new Float32Array(2 * before.length);
      this.floats.set(before);
    }
    // The shader subtracts the eye in float32, so the matrix must undo that same value.
    this.eye.set(Math.fround(eye.x), Math.fround(eye.y), Math.fround(eye.z));
    this.floats.set(maps.product(worldToClip, maps.translation(this.eye)).elements, this.start);
    this.put(EYE, this.eye.x, this.eye.y, this.eye.z, 0);
    for (let i = 0; i < cuts.length; i++) this.putPlane(CUTS + i, cuts[i]);
    return 4 * this.start;
  }

  private put(row: number, x: number, y: number, z: number, w: number): void {
    const at = this.start + 4 * row;
    this.floats[at] = x;
    this.floats[at + 1] = y;
    this.floats[at + 2] = z;
    this.floats[at + 3] = w;
  }

  private putRows(first: number, { elements: e }: Matrix4): void {
    for (let i = 0; i < 3; i++) this.put(first + i, e[i], e[i + 4], e[i + 8], e[i + 12]);
  }

  private putPlane(row: number, plane: Vector4): void {
    this.put(row, plane.x, plane.y, plane.z, maps.heightAbove(plane, this.eye));
  }
}

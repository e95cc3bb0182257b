/**
 * Light probes: the baked light at points in the air, for travellers.
 * A probe's light is four RGB rows: how it grows with a normal's X, Y and Z, and its mean.
 */

import type { Vector3 } from "three";

/** Each grid's spacing in the finest's, and the trace that it keeps when walls hide a finer one. */
const [GRIDS, TRACES] = [
  [1, 3, 9],
  [0, 1e-4, 1e-7],
];
const OFFSET = [0.4142, 0.3819, 0.3183];
const WALL_SOFTNESS = 0.02;

function keyOf(x: number, y: number, z: number, grid: number): number {
  return ((grid * 65536 + (z & 65535)) * 65536 + (y & 65535)) * 65536 + (x & 65535);
}

export class Probes {
  private readonly rows = new Map<number, number>();

  /** `light` has one more probe than `cells`, for all places that are far from any surface. */
  constructor(
    private readonly spacing: number,
    cells: ArrayLike<number>,
    private readonly light: ArrayLike<number>,
    private readonly walls: ArrayLike<number>,
  ) {
    for (let at = 0; at < cells.length; at += 4) {
      this.rows.set(keyOf(cells[at], cells[at + 1], cells[at + 2], cells[at + 3]), at / 4);
    }
  }

  /** The light at a point, from the probes round it that no wall hides from it. */
  at(point: Vector3): number[] {
    const total = new Array<number>(12).fill(0);
    let [weight, left] = [0, 1];
    const add = (row: number, share: number) => {
      for (let i = 0; i < 12; i++) total[i] += share * this.light[12 * row + i];
      weight += share;
    };
    GRIDS.forEach((size, grid) => {
      const step = size * this.spacing;
      const place = [...point].map((value, axis) => value / step - OFFSET[axis]);
      let found = 0;
      for (let corner = 0; corner < 8; corner++) {
        const cell = place.map((value, axis) => Math.floor(value) + ((corner >> axis) & 1));
        const row = this.rows.get(keyOf(cell[0], cell[1], cell[2], grid));
        if (row === undefined) continue;
        const away = place.map((value, axis) => value - cell[axis]);
        const share = away.reduce((product, value) => product * (1 - Math.abs(value)), 1);
        found += share;
        add(
          row,
          (share * (left + TRACES[grid])) / (1 + Math.max(this.past(row, away, step) + 1, 0) ** 6),
        );
      }
      left *= Math.max(1 - found, 0);
    });
    add(this.rows.size, (left > 1e-9 ? left : 0) + 1e-30);
    return total.map((value) => value / weight);
  }

  /** How far a point is beyond the walls round a probe, in their softness. */
  private past(row: number, away: number[], step: number): number {
    let most = -Infinity;
    for (let at = 24 * row; at < 24 * row + 24; at += 4) {
      const along =
        this.walls[at] * away[0] + this.walls[at + 1] * away[1] + this.walls[at + 2] * away[2];
      most = Math.max(most, along * step - this.walls[at + 3]);
    }
    return most / (WALL_SOFTNESS * this.spacing);
  }
}

/** One texture for all shadow maps, handed out in squares. */

import * as THREE from "three";

const [SMALLEST, LARGEST, CELL] = [1024, 4096, 16];

export class Atlas {
  readonly target = new THREE.WebGLRenderTarget(SMALLEST, SMALLEST, {
    format: THREE.RedFormat,
    type: THREE.FloatType,
    minFilter: THREE.NearestFilter,
    magFilter: THREE.NearestFilter,
  });
  /** Cells that have been handed out, along a Z curve. */
  private used = 0;

  /** The corner of a free square, or null if there is no room. */
  reserve(texels: number): [number, number] | null {
    const cells = 4 ** Math.ceil(Math.log2(Math.max(texels / CELL, 1)));
    const first = Math.ceil(this.used / cells) * cells;
    if (first + cells > (this.target.width / CELL) ** 2) return null;
    this.used = first + cells;
    let [x, y] = [0, 0];
    for (let bit = 0; bit < 12; bit++) {
      x |= ((first >> (2 * bit)) & 1) << bit;
      y |= ((first >> (2 * bit + 1)) & 1) << bit;
    }
    return [x * CELL, y * CELL];
  }

  vacate(): void {
    this.used = 0;
  }

  /** Says whether it could. */
  grow(): boolean {
    const side = 2 * this.target.width;
    if (side <= LARGEST) this.target.setSize(side, side);
    return side <= LARGEST;
  }
}

/** Portals in the stencil buffer: opening one for its view, closing it again, and its fill. */

import * as THREE from "three";
import type { HalfPlane } from "../core/geometry/polygons";
import * as polygons from "../core/geometry/polygons";
import type { Doorway } from "../core/visibility/tree";
import { type DrawList, type DrawState, stencilled } from "./drawList";
import { shader, type Uniforms } from "./shaders";

/** A few steps of a 24-bit depth buffer, by which a portal beats its wall. A warp's face gives way. */
const DEPTH_BIAS = 1.5e-6;
const NEAREST = -1 + 1e-6;
/** A corner is its place on the screen, and its place on the fill image over its distance. */
const STRIDE = 6;

const VERTEX = `in vec3 on_image;
out vec3 v_on_image;
void main() {
  v_on_image = on_image;
#ifdef FARTHEST
  gl_Position = vec4(position.xy, 1.0, 1.0);
#else
  gl_Position = vec4(position, 1.0);
#endif
}`;
const FRAGMENT = `in vec3 v_on_image;
void main() {
  colour = tint;
#ifdef IMAGE
  colour.rgb *= texture(image, clamp(v_on_image.xy / v_on_image.z, 0.001, 0.999)).rgb;
#endif
}`;

export class PortalMasks {
  private readonly geometry = new THREE.BufferGeometry();
  private corners = new THREE.InterleavedBuffer(new Float32Array(0), STRIDE);
  private readonly numbers: number[] = [];
  private readonly tint = { value: new THREE.Vector4() };
  private readonly image: THREE.IUniform = { value: null };
  private readonly opening = this.material([], {});
  private readonly clearing: THREE.RawShaderMaterial;
  private readonly closing = this.material([], {});
  private readonly colourFill = this.material([], {});
  private readonly imageFill = this.material(["IMAGE"], { image: this.image });

  constructor(
    private readonly list: DrawList,
    background: THREE.Vector4,
  ) {
    this.clearing = this.material(["FARTHEST"], { tint: { value: background } });
    this.opening.colorWrite = this.opening.depthWrite = this.closing.colorWrite = false;
    this.opening.stencilZPass = THREE.IncrementStencilOp;
    this.closing.stencilZPass = THREE.DecrementStencilOp;
    this.clearing.depthFunc = this.closing.depthFunc = THREE.AlwaysDepth;
    this.allocate(1024);
  }

  private material(flags: string[], uniforms: Uniforms): THREE.RawShaderMaterial {
    return stencilled(shader(flags, { tint: this.tint, ...uniforms }, "", VERTEX, FRAGMENT));
  }

  /** Raise the stencil where the portal shows, have `inside` draw there, and leave its depth. */
  through(doorway: Doorway, outer: DrawState, inner: DrawState, inside: () => void): void {
    const range = this.outline(doorway);
    this.list.add(outer, this.geometry, this.opening, undefined, range);
    this.list.add(inner, this.geometry, this.clearing, undefined, range);
    inside();
    this.list.add(inner, this.geometry, this.closing, undefined, range);
  }

  /** Draw what a portal shows in place of a view. */
  fill(doorway: Doorway, state: DrawState, colour: number[], image?: THREE.Texture): void {
    const [range, material] = [this.outline(doorway), image ? this.imageFill : this.colourFill];
    this.list.add(state, this.geometry, material, undefined, () => {
      range();
      this.tint.value.set(colour[0], colour[1], colour[2], 1);
      this.image.value = image ?? null;
      material.uniformsNeedUpdate = true;
    });
  }

  /** Call this before the list is drawn. */
  send(): void {
    if (this.numbers.length > this.corners.array.length) this.allocate(this.numbers.length);
    this.corners.array.set(this.numbers);
    this.corners.addUpdateRange(0, this.numbers.length);
    this.corners.needsUpdate = this.numbers.length > 0;
    if (!this.numbers.length) this.corners.clearUpdateRanges();
    this.numbers.length = 0;
  }

  private allocate(corners: number): void {
    this.geometry.dispose();
    this.corners = new THREE.InterleavedBuffer(new Float32Array(corners * STRIDE), STRIDE).setUsage(
      THREE.DynamicDrawUsage,
    );
    this.geometry.setAttribute(
      "position",
      new THREE.InterleavedBufferAttribute(this.corners, 3, 0),
    );
    this.geometry.setAttribute(
      "on_image",
      new THREE.InterleavedBufferAttribute(this.corners, 3, 3),
    );
  }

  /**
   * A portal's triangles, clipped in float64. What is nearer than the near plane is flattened onto
   * it, which does the work of the box that the paper puts behind each portal.
   */
  private outline({ parent, passage, lift, limits }: Doorway): () => void {
    const { entry } = passage;
    const [x, y, z, w] = parent.rows.map((row) => entry.trace(row, lift));
    const beyondNear: HalfPlane = [z[0] + w[0], z[1] + w[1], z[2] + w[2]];
    const sides: HalfPlane[] = [beyondNear, [-beyondNear[0], -beyondNear[1], -beyondNear[2]]];
    // The stencil does the exact cutting. Cut exactly here too, an edge could lose pixels.
    const slack = 4 / Math.min(parent.lens.width, parent.lens.height);
    const wide = polygons
      .sides(parent.window, slack)
      .map(
        ([a, b, c]): HalfPlane => [
          a * x[0] + b * y[0] + c * w[0],
          a * x[1] + b * y[1] + c * w[1],
          a * x[2] + b * y[2] + c * w[2],
        ],
      );
    wide.push(...limits.slice(-2));
    const [bias, first] = [passage.warp ? -DEPTH_BIAS : DEPTH_BIAS, this.numbers.length / STRIDE];
    for (const part of entry.parts) {
      const visible = polygons.clip(part, wide);
      for (const side of sides) {
        for (const point of polygons.fan(polygons.clip(visible, [side]))) {
          const near = 1 / Math.max(polygons.valueAt(w, point), 1e-12);
          const depth = Math.min(Math.max(polygons.valueAt(z, point) * near - bias, NEAREST), 1);
          this.numbers.push(
            polygons.valueAt(x, point) * near,
            polygons.valueAt(y, point) * near,
            depth,
          );
          this.numbers.push(
            (point[0] / entry.width + 0.5) * near,
            (point[1] / entry.height) * near,
            near,
          );
        }
      }
    }
    const count = this.numbers.length / STRIDE - first;
    return () => this.geometry.setDrawRange(first, count);
  }
}

/** Draws in a fixed order, each with its own view, stencil level and box, in one `render` call. */

import * as THREE from "three";
import { BLOCK_BYTES, ViewData } from "./viewData";

/** What a run of draws shares. */
export interface DrawState {
  /** The offset of its block in the list's `data`. */
  readonly block: number;
  readonly stencil: number;
  readonly viewport: THREE.Vector4;
  readonly scissor: THREE.Vector4;
}

class Draw extends THREE.Mesh<THREE.BufferGeometry, THREE.RawShaderMaterial> {
  state!: DrawState;
  /** Sets the draw's own uniforms or range. */
  prepare: (() => void) | undefined;
}

export class DrawList {
  readonly data = new ViewData();
  /** How many draws there have ever been. */
  drawn = 0;
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.Camera();
  private readonly pool: Draw[] = [];
  private readonly gl: WebGL2RenderingContext;
  private buffer: WebGLBuffer;
  private bound: DrawState | null = null;

  constructor(private readonly renderer: THREE.WebGLRenderer) {
    this.gl = renderer.getContext() as WebGL2RenderingContext;
    this.buffer = this.gl.createBuffer();
    this.scene.matrixWorldAutoUpdate = false;
    renderer.domElement.addEventListener("webglcontextrestored", () => {
      this.buffer = this.gl.createBuffer();
    });
  }

  add(
    state: DrawState,
    geometry: THREE.BufferGeometry,
    material: THREE.RawShaderMaterial,
    matrix?: THREE.Matrix4,
    prepare?: () => void,
  ): void {
    const draw = this.pool[this.scene.children.length] ?? this.newDraw();
    draw.state = state;
    draw.geometry = geometry;
    draw.material = material;
    draw.prepare = prepare;
    if (matrix) draw.matrixWorld.copy(matrix);
    else draw.matrixWorld.identity();
    this.scene.children.push(draw);
  }

  /** Compile the shaders of all that has been added, without drawing it. */
  async compile(): Promise<void> {
    const compiling = this.renderer.compileAsync(this.scene, this.camera);
    this.clear();
    await compiling;
  }

  /** Draw all that has been added into the renderer's target. */
  flush(): void {
    const { gl, data, renderer } = this;
    if (this.scene.children.length) {
      gl.bindBuffer(gl.UNIFORM_BUFFER, this.buffer);
      gl.bufferData(
        gl.UNIFORM_BUFFER,
        data.floats,
        gl.STREAM_DRAW,
        0,
        data.length + BLOCK_BYTES / 4,
      );
      renderer.state.setScissorTest(true);
      renderer.render(this.scene, this.camera);
      renderer.state.setScissorTest(false);
      this.drawn += this.scene.children.length;
    }
    this.clear();
  }

  private clear(): void {
    this.scene.children.length = this.data.length = 0;
    this.bound = null;
  }

  private newDraw(): Draw {
    const draw = new Draw();
    draw.frustumCulled = draw.matrixAutoUpdate = false;
    draw.onBeforeRender = () => {
      const { gl, renderer, bound } = this;
      const { state } = draw;
      if (state !== bound) {
        if (state.block !== bound?.block)
          gl.bindBufferRange(gl.UNIFORM_BUFFER, 0, this.buffer, state.block, BLOCK_BYTES);
        renderer.state.viewport(state.viewport);
        renderer.state.scissor(state.scissor);
        this.bound = state;
      }
      draw.material.stencilRef = state.stencil;
      draw.prepare?.();
    };
    this.pool.push(draw);
    return draw;
  }
}

/** One triangle over the whole viewport, as far away as can be. */
export const EVERYWHERE = new THREE.BufferGeometry().setAttribute(
  "position",
  new THREE.Float32BufferAttribute([-1, -1, 1, 3, -1, 1, -1, 3, 1], 3),
);

/** Have a material draw only where the stencil is the draw's own level. */
export function stencilled<T extends THREE.Material>(material: T): T {
  material.stencilWrite = true;
  material.stencilFunc = THREE.EqualStencilFunc;
  return material;
}

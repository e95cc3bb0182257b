/** Drawing a snapshot for one eye or two. */

import * as THREE from "three";
import type { Lens } from "../core/visibility/lens";
import { type TreeLimits, VisibilityTree } from "../core/visibility/tree";
import type { Level } from "../level/level";
import type { Snapshot } from "../poses/snapshot";
import type { Viewer } from "../poses/viewer";
import { DrawList, EVERYWHERE } from "./drawList";
import { Lighting } from "./lighting";
import { Materials } from "./materials";
import { FramePainter, type Resources } from "./painter";
import { PortalMasks } from "./portalMasks";
import { isSolid, Scenery } from "./scenery";
import { displayShader, smoothingShader } from "./shaders";
import { colourTable, loadImage } from "./textures";

/** An eye, and the corner of its part of the target. Each has a tree of its own. */
export interface Eye {
  readonly viewer: Viewer;
  readonly lens: Lens;
  readonly x: number;
  readonly y: number;
}

/** The budgets of a frame that somebody is watching, and of one that must be exact. */
export const LIVE = { views: 160, hiddenViews: 12 };
export const EXACT = { views: 4096, hiddenViews: 1024 };

/** Throws an error for the user if the browser cannot draw a level. */
export function createContext(canvas: HTMLCanvasElement): THREE.WebGLRenderer {
  const options = {
    alpha: false,
    antialias: false,
    depth: false,
    powerPreference: "high-performance",
  } as const;
  const context = canvas.getContext("webgl2", options) as WebGL2RenderingContext | null;
  if (!context?.getExtension("EXT_color_buffer_float")) {
    throw new Error("This level needs WebGL 2, which this browser lacks or has turned off.");
  }
  return new THREE.WebGLRenderer({ canvas, context, ...options });
}

export class Renderer {
  /** Open views in the last frame. */
  views = 0;
  private readonly resources: Resources;
  private readonly background: THREE.Vector4;
  /** Scene-linear colours with the stencil, and then display colours. */
  private readonly linear = new THREE.WebGLRenderTarget(1, 1, {
    type: THREE.HalfFloatType,
    stencilBuffer: true,
  });
  private readonly shown = new THREE.WebGLRenderTarget(1, 1, { depthBuffer: false });
  private readonly extent = { value: new Int32Array(2) };
  private readonly filters: THREE.RawShaderMaterial[];

  static async create(
    webgl: THREE.WebGLRenderer,
    level: Level,
    progress: (share: number) => void,
  ): Promise<Renderer> {
    const { textures } = level.json.drawing;
    const images: THREE.Texture[] = [];
    for (const texture of textures)
      progress((0.5 * images.push(await loadImage(level.glb, texture))) / textures.length);
    const renderer = new Renderer(webgl, level, images);
    await renderer.compile();
    progress(1);
    return renderer;
  }

  private constructor(
    readonly webgl: THREE.WebGLRenderer,
    readonly level: Level,
    images: THREE.Texture[],
  ) {
    webgl.autoClear = webgl.sortObjects = false;
    const { sky, display, fills } = level.json.drawing;
    this.background = new THREE.Vector4(...sky.colour.map((channel) => channel * display.exposure));
    const [list, scenery] = [new DrawList(webgl), new Scenery(level)];
    const lighting = new Lighting(webgl, list, level, scenery);
    this.resources = {
      list,
      scenery,
      lighting,
      materials: new Materials(level, images, lighting.flags, lighting.uniforms),
      masks: new PortalMasks(list, this.background),
      fillImages: new Map(fills.map(([portal, texture]) => [portal, images[texture]])),
    };
    const table = display.table
      ? { colour_lut: { value: colourTable(level.glb, display.table) } }
      : null;
    this.filters = [
      displayShader({ source: { value: this.linear.texture }, extent: this.extent, ...table }),
      smoothingShader({ source: { value: this.shown.texture }, extent: this.extent }),
    ];
    for (const filter of this.filters) filter.depthTest = false;
  }

  /** How many draw calls there have ever been. */
  get draws(): number {
    return this.resources.list.drawn;
  }

  /** So that no room stutters when it first comes into sight. */
  private async compile(): Promise<void> {
    const { list, scenery, materials } = this.resources;
    const box = new THREE.Vector4();
    const isBaked = !!this.level.json.drawing.bake;
    for (const { part, isCarried } of scenery.everyPart()) {
      const material = materials.of(part, isSolid(part) ? "SOLID" : "GLASS", isBaked && isCarried);
      list.add({ block: 0, stencil: 0, viewport: box, scissor: box }, part.geometry, material);
    }
    this.webgl.setRenderTarget(this.linear);
    await list.compile();
  }

  /** Into a target of some size, or with null into the canvas. `overlay` may add to the picture. */
  draw(
    snapshot: Snapshot,
    eyes: readonly Eye[],
    limits: TreeLimits,
    target: THREE.WebGLRenderTarget | null,
    overlay?: (list: DrawList) => void,
  ): void {
    const { webgl } = this;
    const { list, scenery, lighting, materials, masks } = this.resources;
    const { width, height } = target ?? webgl.domElement;
    // three.js would put the headset's cameras and viewports in place of ours.
    const isXr = webgl.xr.enabled;
    webgl.xr.enabled = false;
    scenery.update(snapshot);
    const { passages } = snapshot.portals;
    const trees = eyes.map(
      ({ lens, viewer }) =>
        new VisibilityTree(passages, lens, viewer.eyeToWorld, viewer.space, limits, scenery.walls),
    );
    const views = trees.flatMap((tree) => tree.open());
    this.views = views.length;
    lighting.prepare(snapshot, views, materials);

    this.linear.setSize(width, height);
    this.shown.setSize(width, height);
    webgl.setRenderTarget(this.linear);
    const { x, y, z } = this.background;
    webgl.state.buffers.color.setMask(true);
    webgl.state.buffers.depth.setMask(true);
    webgl.state.buffers.color.setClear(x, y, z, 1, false);
    webgl.clear();
    eyes.forEach((eye, number) => {
      const viewport = new THREE.Vector4(eye.x, eye.y, eye.lens.width, eye.lens.height);
      new FramePainter(this.resources, snapshot, eye.viewer, viewport).paint(trees[number].root);
    });
    masks.send();
    list.flush();

    const whole = new THREE.Vector4(0, 0, width, height);
    this.extent.value.set([width, height]);
    [this.shown, target].forEach((into, number) => {
      webgl.setRenderTarget(into);
      list.add(
        { block: 0, stencil: 0, viewport: whole, scissor: whole },
        EVERYWHERE,
        this.filters[number],
      );
      if (number) overlay?.(list);
      list.flush();
    });
    webgl.xr.enabled = isXr;
  }

  /** A PNG data URL of one eye's picture, with every view that it needs. */
  picture(snapshot: Snapshot, viewer: Viewer, lens: Lens, depth: number): string {
    const { width, height } = lens;
    const [before, target] = [
      this.webgl.getRenderTarget(),
      new THREE.WebGLRenderTarget(width, height, { depthBuffer: false }),
    ];
    this.draw(snapshot, [{ viewer, lens, x: 0, y: 0 }], { depth, ...EXACT }, target);
    const pixels = new Uint8Array(4 * width * height);
    this.webgl.readRenderTargetPixels(target, 0, 0, width, height, pixels);
    this.webgl.setRenderTarget(before);
    target.dispose();
    const image = new ImageData(width, height);
    for (let row = 0; row < height; row++) {
      image.data.set(
        pixels.subarray(4 * width * row, 4 * width * (row + 1)),
        4 * width * (height - 1 - row),
      );
    }
    for (let alpha = 3; alpha < pixels.length; alpha += 4) image.data[alpha] = 255;
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d")?.putImageData(image, 0, 0);
    return canvas.toDataURL("image/png");
  }
}

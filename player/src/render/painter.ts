/** The draws of one eye's tree. The stencil counts the portals that each pixel is seen through. */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import * as polygons from "../core/geometry/polygons";
import type { View } from "../core/visibility/tree";
import type { Snapshot } from "../poses/snapshot";
import type { Viewer } from "../poses/viewer";
import { capsulesIn } from "./capsules";
import { type DrawList, type DrawState, EVERYWHERE } from "./drawList";
import type { Lighting } from "./lighting";
import type { Materials, Pass } from "./materials";
import type { PortalMasks } from "./portalMasks";
import { type ClonePiece, isSolid, type Placed, type Scenery } from "./scenery";
import type { ViewLight } from "./viewData";

/** What a renderer keeps from frame to frame. */
export interface Resources {
  readonly list: DrawList;
  readonly scenery: Scenery;
  readonly lighting: Lighting;
  readonly materials: Materials;
  readonly masks: PortalMasks;
  /** By the keys of their portals. */
  readonly fillImages: Map<number, THREE.Texture>;
}

interface Pane {
  readonly item: Placed;
  readonly state: DrawState;
  readonly light: number[] | null;
}

export class FramePainter {
  constructor(
    private readonly resources: Resources,
    private readonly snapshot: Snapshot,
    private readonly viewer: Viewer,
    private readonly viewport: THREE.Vector4,
  ) {}

  paint(view: View, state = this.stateOf(view)): void {
    const { scenery, masks, fillImages } = this.resources;
    const panes: Pane[] = [];
    const take = (item: Placed, own: DrawState, pass: Pass, light: number[] | null) => {
      if (isSolid(item.part)) this.draw(item, own, pass, light);
      if (item.part.material.blends) panes.push({ item, state: own, light });
    };
    for (const item of scenery.within(view.space, view.planes)) take(item, state, "SOLID", null);
    for (const piece of scenery.clones) {
      if (!this.shows(piece, view)) continue;
      const caps = piece.cuts.filter((cut) => isOpenTo(view, cut));
      const cuts = [...caps, ...piece.cuts.filter((cut) => !caps.includes(cut))];
      const own = cuts.length ? this.stateOf(view, cuts, caps.length) : state;
      for (const item of piece.items) take(item, own, caps.length ? "CAP" : "SOLID", piece.light);
    }
    for (const child of view.children) {
      const { doorway } = child;
      if (doorway && child.isOpen) {
        const inner = this.stateOf(child);
        masks.through(doorway, state, inner, () => this.paint(child, inner));
      } else if (doorway && !doorway.passage.warp) {
        const image = fillImages.get(doorway.passage.entryKey);
        const colour = image
          ? [1, 1, 1]
          : (this.snapshot.portals.get(doorway.passage.entryKey)?.fill ?? [0, 0, 0]);
        const { exposure } = this.snapshot.level.json.drawing.display;
        masks.fill(
          doorway,
          state,
          colour.map((channel) => channel * exposure),
          image,
        );
      }
    }
    this.drawSky(view, state);
    const ahead = ({ item }: Pane) =>
      maps.heightAbove(
        view.rows[2],
        maps.apply(
          item.matrix,
          item.part.geometry.boundingBox?.getCenter(new THREE.Vector3()) ?? view.eye,
        ),
      );
    for (const { item, state: own, light } of panes.sort((a, b) => ahead(b) - ahead(a))) {
      if (item.part.material.isTinted) this.draw(item, own, "FILTER", null);
      this.draw(item, own, "GLASS", light);
    }
  }

  private stateOf(view: View, cuts: THREE.Vector4[] = [], caps = 0): DrawState {
    const { list, lighting, scenery } = this.resources;
    const { sky, display, bake } = this.snapshot.level.json.drawing;
    const capsules = bake ? capsulesIn(view, scenery.clones) : [];
    const light: ViewLight = {
      ambient: sky.ambient,
      exposure: display.exposure,
      capsules,
      lamps: lighting.table(view),
    };
    const block = list.data.look(view, light, view.clip ? [...cuts, view.clip] : cuts, caps);
    const { viewport } = this;
    const [x0, y0, x1, y1] = polygons.bounds(view.window);
    const across = (value: number) => THREE.MathUtils.clamp(value, 0, viewport.z);
    const up = (value: number) => THREE.MathUtils.clamp(value, 0, viewport.w);
    const left = across(Math.floor(((x0 + 1) / 2) * viewport.z) - 1);
    const bottom = up(Math.floor(((y0 + 1) / 2) * viewport.w) - 1);
    const width = across(Math.ceil(((x1 + 1) / 2) * viewport.z) + 1) - left;
    const height = up(Math.ceil(((y1 + 1) / 2) * viewport.w) + 1) - bottom;
    const scissor = new THREE.Vector4(viewport.x + left, viewport.y + bottom, width, height);
    return { block, stencil: view.level, viewport, scissor };
  }

  private shows(piece: ClonePiece, view: View): boolean {
    if (!view.space.has(piece.space) || !maps.reaches(view.planes, piece.bounds)) return false;
    const { carrier, eyeOnBody, showsBody } = this.viewer;
    if (piece.key !== carrier || !eyeOnBody) return true;
    const eye = maps.apply(piece.toWorld, eyeOnBody);
    const size = piece.bounds.extents.length();
    const isWithin = eye.distanceTo(piece.bounds.centre) < 1.4 * size;
    return showsBody !== false && !(isWithin && eye.distanceTo(view.eye) < 0.05 * size);
  }

  private draw(
    { part, matrix }: Placed,
    state: DrawState,
    pass: Pass,
    light: number[] | null,
  ): void {
    const { list, materials } = this.resources;
    const material = materials.of(part, pass, !!light);
    const setProbe = (rows: number[]) => () => {
      for (let i = 0; i < 12; i++) materials.probe.value.elements[i + Math.floor(i / 3)] = rows[i];
      materials.probe.value.elements[15] = 0;
      material.uniformsNeedUpdate = true;
    };
    list.add(state, part.geometry, material, matrix, light ? setProbe(light) : undefined);
  }

  private drawSky({ lens, eyeToWorld }: View, state: DrawState): void {
    const { sky, skyRows } = this.resources.materials;
    if (!sky) return;
    const { x, y, z: width, w: height } = this.viewport;
    const [across, up] = lens.perspective ? [1 / lens.x.x, 1 / lens.y.y] : [0, 0];
    // From a pixel of the target, as (x, y, 1), to a direction in the eye's space.
    const pixelToEye = maps.fromRows(
      new THREE.Vector4((2 * across) / width, 0, (lens.x.z - 1 - (2 * x) / width) * across, 0),
      new THREE.Vector4(0, (2 * up) / height, (lens.y.z - 1 - (2 * y) / height) * up, 0),
      new THREE.Vector4(0, 0, -1, 0),
      new THREE.Vector4(0, 0, 0, 0),
    );
    const pixelToWorld = maps.product(eyeToWorld, pixelToEye);
    this.resources.list.add(state, EVERYWHERE, sky, undefined, () => {
      for (let row = 0; row < 3; row++) skyRows[row].value = maps.row(pixelToWorld, row);
      sky.uniformsNeedUpdate = true;
    });
  }
}

/** Whether a view looks into a cut. In its own doorway the rest of the traveller closes it. */
function isOpenTo(view: View, cut: THREE.Vector4): boolean {
  const normal = new THREE.Vector3(cut.x, cut.y, cut.z);
  const exit = view.doorway?.passage.exit;
  if (
    exit &&
    normal.dot(exit.normal) > 0.9999 &&
    Math.abs(maps.heightAbove(cut, exit.centre)) < exit.grain
  )
    return false;
  return (
    (view.lens.perspective
      ? maps.heightAbove(cut, view.eye)
      : normal.dot(maps.column(view.eyeToWorld, 2))) < 0
  );
}

/** Which views a frame needs. */

import { type Matrix4, type Vector3, Vector4 } from "three";
import * as maps from "../geometry/maps";
import type { HalfPlane, Point, Polygon } from "../geometry/polygons";
import * as polygons from "../geometry/polygons";
import type { Space } from "../geometry/spaces";
import type { Passage, Passages } from "../portals/passage";
import type { Lens } from "./lens";

/** An eye this far behind a portal is taken to be on it, and one on it to be this far in front. */
const TOUCH = 1e-5;
/** The share of a pixel by which a portal stands off its wall. */
const STAND_OFF = 0.03;
/** Eight bits of stencil count the passages that a view is seen through. */
const MOST_LEVELS = 255;
/** With no more views than this that branch, none is worth asking the walls about. */
const FEW_BRANCHES = 4;

export interface TreeLimits {
  readonly depth: number;
  /** The most open views, and the most of those that walls seem to hide. The largest are kept. */
  readonly views: number;
  readonly hiddenViews: number;
}

/** Whether a wall of a space stands between two of its points. */
export type Walls = (space: Space, from: Vector3, to: Vector3) => boolean;

/** What the eye sees through one chain of passages. */
export class View {
  readonly children: View[] = [];
  readonly eye: Vector3;
  readonly worldToEye: Matrix4;
  readonly worldToClip: Matrix4;
  /** The rows of `worldToClip`. */
  readonly rows: Vector4[];
  /** World planes round all that can show in it. */
  readonly planes: Vector4[];
  readonly level: number;
  readonly depth: number;
  isOpen = false;
  /** A guess, which decides only how soon the view is given up. */
  seemsHidden = false;
  readonly area: number;

  /** `window` is in normalised device coordinates. `clip` is the world plane where it begins. */
  constructor(
    readonly lens: Lens,
    readonly eyeToWorld: Matrix4,
    readonly space: Space,
    readonly window: Polygon,
    readonly far: number,
    readonly doorway: Doorway | null = null,
    readonly clip: Vector4 | null = null,
  ) {
    this.eye = maps.column(eyeToWorld, 3);
    this.worldToEye = maps.inverse(eyeToWorld);
    this.worldToClip = lens.eyeToClip(far).multiply(this.worldToEye);
    this.rows = [0, 1, 2, 3].map((index) => maps.row(this.worldToClip, index));
    const [x, y, z, w] = this.rows;
    this.planes = polygons.sides(window).map((side) => maps.combined(side, [x, y, w]));
    // The near plane of a perspective lens is not among them: the eye may touch a portal.
    this.planes.push(w.clone().sub(z), clip ?? (lens.perspective ? w : w.clone().add(z)));
    this.level = doorway ? doorway.parent.level + 1 : 0;
    this.depth = doorway ? doorway.parent.depth + doorway.passage.depth : 0;
    this.area = polygons.area(window);
  }
}

/** A view's portal in its parent. It stands `lift` in front of its plane, to beat its wall. */
export interface Doorway {
  readonly parent: View;
  readonly passage: Passage;
  readonly lift: number;
  /** The parent's planes, on the portal's own. */
  readonly limits: readonly HalfPlane[];
  readonly visible: Polygon;
}

/** The paper's tree, with each view narrowed to its portal's outline. */
export class VisibilityTree {
  readonly root: View;
  /** Open views, the root included. */
  views = 0;

  constructor(
    passages: Passages,
    lens: Lens,
    eyeToWorld: Matrix4,
    space: Space,
    limits: TreeLimits,
    walls: Walls,
  ) {
    this.root = new View(lens, eyeToWorld, space, polygons.rectangle(-1, -1, 1, 1), lens.far);
    const worth = (view: View) => view.area + (view.seemsHidden ? 0 : 8);
    const waiting = [this.root];
    let [branches, hidden] = [0, 0];
    for (let view = waiting.pop(); view && this.views < limits.views; view = waiting.pop()) {
      if (view.seemsHidden && ++hidden > limits.hiddenViews) break;
      view.isOpen = true;
      this.views++;
      for (const passage of view.level < MOST_LEVELS - 1 ? passages.of(view.space) : []) {
        const child = through(view, passage);
        if (child) view.children.push(child);
      }
      branches += Math.max(view.children.length - 1, 0);
      for (const child of view.children) {
        if (child.depth > limits.depth) continue;
        child.seemsHidden =
          view.seemsHidden || (branches > FEW_BRANCHES && isStopped(child, walls));
        const own = worth(child);
        waiting.splice(waiting.findLastIndex((other) => worth(other) < own) + 1, 0, child);
      }
    }
  }

  /** The open views, each after its parent. */
  open(): View[] {
    const views = [this.root];
    for (const view of views)
      for (const child of view.children) if (child.isOpen) views.push(child);
    return views;
  }
}

/**
 * The far side is clipped `gap` beyond the exit, so that a wall under it never shows, and is drawn
 * nearer by just enough to overlap the portal. So no crack opens on the threshold.
 */
function through(view: View, passage: Passage): View | null {
  const { entry } = passage;
  const { lens } = view;
  const towardsEye = lens.perspective ? null : maps.column(view.eyeToWorld, 2);
  const height = towardsEye
    ? towardsEye.dot(entry.normal)
    : maps.heightAbove(entry.plane, view.eye);
  if (height < (towardsEye ? TOUCH : -TOUCH) || !maps.reaches(view.planes, entry.bounds))
    return null;

  const distance =
    towardsEye?.length() ?? Math.max(height, view.eye.distanceTo(entry.centre) - entry.radius);
  const gap = 2 * entry.grain + STAND_OFF * lens.pixelSize * distance;
  let lift = towardsEye ? gap : Math.min(gap, height / 2, height - TOUCH);
  // Lifted, a warp's faces would part along its edges, and rise through its floor.
  if (passage.warp) lift = Math.min(lift, 0);
  const limits = view.planes.map((plane) => entry.trace(plane, lift));
  const visible = polygons.clip(entry.hull, limits);
  const [x, y, , w] = view.rows.map((row) => entry.trace(row, lift));
  const window = polygons.project(visible, x, y, w);
  if (polygons.area(window) * lens.width * lens.height < 0.04) return null;

  const clipped = passage.warp ? 2 * entry.grain : gap;
  const eyeToWorld = view.eyeToWorld.clone();
  eyeToWorld.setPosition(view.eye.clone().addScaledVector(entry.normal, -(lift + clipped + gap)));
  eyeToWorld.premultiply(passage.entryToExit);
  const clip = maps.pulled(maps.lowered(entry.plane, clipped).negate(), passage.exitToEntry);
  // The clip range starts anew at each portal, so a deep corridor does not end early.
  const ahead = entry.trace(maps.pulled(new Vector4(0, 0, -1, 0), view.worldToEye));
  const far = lens.far + Math.max(0, ...visible.map((point) => polygons.valueAt(ahead, point)));
  const doorway = { parent: view, passage, lift, limits, visible };
  return new View(lens, eyeToWorld, passage.exitSpace, window, far, doorway, maps.unitPlane(clip));
}

/** Whether walls stop the rays to a view's middle and to near each of its corners. */
function isStopped({ doorway }: View, walls: Walls): boolean {
  if (!doorway?.parent.lens.perspective) return false;
  const { parent, passage, visible } = doorway;
  const mean = (axis: number) => visible.reduce((sum, p) => sum + p[axis], 0) / visible.length;
  const middle = passage.entry.at([mean(0), mean(1)]);
  const corners: Point[] = visible.slice(0, 6);
  return [middle, ...corners.map((point) => passage.entry.at(point).lerp(middle, 0.03))].every(
    (spot) => {
      const end = spot.clone().lerp(parent.eye, 0.004);
      if (!parent.clip) return walls(parent.space, parent.eye, end);
      const [before, after] = [parent.eye, end].map((p) =>
        maps.heightAbove(parent.clip as Vector4, p),
      );
      const share = Math.min(Math.max(before / (before - after), 0) + 1e-3, 1);
      return walls(parent.space, parent.eye.clone().lerp(end, share), end);
    },
  );
}

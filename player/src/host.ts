/** `window.gothrough`: what a host page, or a test, can ask of the player. */

import * as maps from "./core/geometry/maps";
import { Lens } from "./core/visibility/lens";
import type { Snapshot } from "./poses/snapshot";
import { throughCamera } from "./poses/viewer";
import type { Renderer } from "./render/renderer";

const [LARGEST_PICTURE, DEEPEST] = [4096, 128];

export interface RenderOptions {
  camera?: string;
  width?: number;
  height?: number;
  depth?: number;
}

function wholeNumber(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

export function hostCalls(snapshot: Snapshot, renderer: Renderer) {
  const { level } = snapshot;
  return {
    position: (name: string) => [...maps.column(snapshot.matrix(level.named(name)), 3)],

    render({ camera: name, width = 640, height = 360, depth }: RenderOptions = {}): string {
      const object =
        name === undefined ? level.objects[level.json.camera ?? -1] : level.named(name);
      const camera = object?.json.camera;
      if (!camera) throw new Error(name ? `"${name}" is not a camera` : "The level has no camera");
      const size = [
        wholeNumber("width", width, 1, LARGEST_PICTURE),
        wholeNumber("height", height, 1, LARGEST_PICTURE),
      ];
      const deepest = wholeNumber("depth", depth ?? camera.depth, 0, DEEPEST);
      return renderer.picture(
        snapshot,
        throughCamera(snapshot, object),
        Lens.of(camera, size[0], size[1]),
        deepest,
      );
    },
  };
}

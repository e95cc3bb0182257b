/** `window.gothrough`: what a host page, or a test, can ask of the player. */

import type { App } from "./app";
import * as maps from "./core/geometry/maps";
import { Lens } from "./core/visibility/lens";
import type { Controls } from "./play/game";
import { throughCamera } from "./poses/viewer";

const [LARGEST_PICTURE, DEEPEST, LONGEST_STEP] = [4096, 128, 600];

export interface RenderOptions {
  camera?: string;
  width?: number;
  height?: number;
  depth?: number;
}

function number(name: string, value: number, least = -1e9, most = 1e9, isWhole = false): number {
  if (
    typeof value === "number" &&
    value >= least &&
    value <= most &&
    (!isWhole || Number.isInteger(value))
  )
    return value;
  throw new RangeError(
    `${name} must be a ${isWhole ? "whole " : ""}number from ${least} to ${most}, not ${value}`,
  );
}

export function hostCalls(app: App) {
  /** Whatever a call changes is drawn, also during a pause. */
  const changing =
    <A extends unknown[], R>(call: (...given: A) => R) =>
    (...given: A) => {
      app.redraw();
      return call(...given);
    };
  const named = (name: string) => app.game.snapshot.level.named(name);
  return {
    pause: () => app.pause(),
    resume: () => app.resume(),
    restart: changing(() => app.restart()),
    control(controls: Controls = {}): void {
      for (const axis of ["forward", "right", "up"] as const)
        number(axis, controls[axis] ?? 0, -1, 1);
      number("pace", controls.pace ?? 1, 0, 100);
      app.game.control(controls);
    },
    turn: changing((yaw: number, pitch: number = 0) =>
      app.game.turn(number("yaw", yaw), number("pitch", pitch)),
    ),
    use: changing(() => app.game.use()),
    carry: changing(() => app.game.carry()),
    throw: changing(() => app.game.throw()),
    shoot: changing((end = "BLUE") => app.game.shoot(end === "ORANGE" ? 1 : 0)),
    step: changing((dt: number) => app.game.step(number("dt", dt, 0, LONGEST_STEP))),
    position: (name: string) => [...maps.column(app.game.snapshot.matrix(named(name)), 3)],
    matrix: (name: string) => [...app.game.snapshot.matrix(named(name)).elements],
    loudness: (name: string) => app.game.loudness(named(name).key),
    get events() {
      return [...app.game.events];
    },
    get variables() {
      return app.game.variables;
    },
    get finished() {
      return app.game.finished;
    },
    get paused() {
      return !app.isPlaying;
    },
    get time() {
      return app.game.time;
    },
    get statistics() {
      const { views, draws, webgl } = app.renderer;
      return {
        views,
        draws,
        ...webgl.info.memory,
        frames: app.frames,
        scriptSeconds: app.scriptSeconds,
      };
    },

    render({ camera: name, width = 640, height = 360, depth }: RenderOptions = {}): string {
      const { game, renderer } = app;
      const object = name === undefined ? null : named(name);
      const camera = object ? object.json.camera : game.camera;
      if (!camera) throw new Error(`"${name}" is not a camera`);
      const [across, up] = [
        number("width", width, 1, LARGEST_PICTURE, true),
        number("height", height, 1, LARGEST_PICTURE, true),
      ];
      const viewer = object ? throughCamera(game.snapshot, object) : game.viewer();
      return renderer.picture(
        game.snapshot,
        viewer,
        Lens.of(camera, across, up),
        number("depth", depth ?? camera.depth, 0, DEEPEST, true),
      );
    },
  };
}

/** What the devices ask for, whichever device it is. */

import type { Controls } from "../play/game";

export type Action = "use" | "throw" | "blue" | "orange" | "fly" | "respawn" | "pause";
export type Device = "keyboard" | "touch" | "gamepad";

export interface InputSink {
  /** All that one device is holding now. */
  hold(device: Device, controls: Controls): void;
  /** By radians at a sensitivity of one: to the left, and up. */
  look(yaw: number, pitch: number): void;
  act(action: Action): void;
  /** The player has touched a device, so hints should name its controls. */
  notice(device: Device): void;
}

/** The sum of what several devices hold. */
export function together(all: Iterable<Controls>): Controls {
  const sum = { forward: 0, right: 0, up: 0, jump: false, crouch: false, run: false };
  for (const each of all) {
    for (const axis of ["forward", "right", "up"] as const) {
      sum[axis] = Math.min(Math.max(sum[axis] + (each[axis] ?? 0), -1), 1);
    }
    for (const button of ["jump", "crouch", "run"] as const) sum[button] ||= !!each[button];
  }
  return sum;
}

/** A stick's push, less the play that it has at rest. */
export function pastDeadZone(x = 0, y = 0): [number, number] {
  const length = Math.hypot(x, y);
  const share = length < 0.15 ? 0 : Math.min((length - 0.15) / 0.85, 1) / length;
  return [x * share, y * share];
}

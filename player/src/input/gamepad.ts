/** A gamepad with the standard layout. */

import { type Action, type InputSink, pastDeadZone } from "./actions";

const [A, B, X, Y, RIGHT_BUMPER, LEFT_TRIGGER, RIGHT_TRIGGER, BACK, START, LEFT_STICK] = [
  0, 1, 2, 3, 5, 6, 7, 8, 9, 10,
];
const ACTIONS: [number, Action][] = [
  [X, "use"],
  [RIGHT_BUMPER, "throw"],
  [Y, "fly"],
  [RIGHT_TRIGGER, "blue"],
  [LEFT_TRIGGER, "orange"],
  [BACK, "respawn"],
  [START, "pause"],
];
/** Radians a second, with the stick right over. */
const TURN = 2.8;

export class Gamepads {
  private before = new Set<number>();

  constructor(private readonly sink: InputSink) {}

  poll(seconds: number): void {
    const pad = connected().find((each) => each?.mapping === "standard");
    const down = new Set(
      pad?.buttons.flatMap((button, number) => (button.pressed ? [number] : [])),
    );
    const [right, back] = pastDeadZone(pad?.axes[0], pad?.axes[1]);
    const [turn, tilt] = pastDeadZone(pad?.axes[2], pad?.axes[3]);
    if (down.size || right || back || turn || tilt) this.sink.notice("gamepad");
    const [jump, crouch, run] = [down.has(A), down.has(B), down.has(LEFT_STICK)];
    this.sink.hold("gamepad", { forward: -back, right, up: +jump - +crouch, jump, crouch, run });
    if (turn || tilt)
      this.sink.look(
        -turn * Math.abs(turn) * TURN * seconds,
        -tilt * Math.abs(tilt) * TURN * seconds,
      );
    for (const [button, action] of ACTIONS) {
      if (down.has(button) && !this.before.has(button)) this.sink.act(action);
    }
    this.before = down;
  }
}

/** A frame that the host page has not allowed gamepads throws. */
function connected(): (Gamepad | null)[] {
  try {
    return [...navigator.getGamepads()];
  } catch {
    return [];
  }
}

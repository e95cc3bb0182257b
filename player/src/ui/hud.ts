/** What stands over the picture during play: a dot to aim with, a hint and the rules' message. */

import type { Device } from "../input/actions";
import type { Game } from "../play/game";
import { element, setText } from "./dom";

const VERBS = { use: "Use", carry: "Pick up", drop: "Drop" };
const BUTTONS = { keyboard: "E: ", touch: "", gamepad: "X: " };

export class Hud {
  private readonly prompt = element("div", { className: "prompt" });
  private readonly message = element("div", { className: "message", role: "status" });
  readonly root = element(
    "div",
    { className: "hud" },
    element("div", { className: "dot" }),
    this.prompt,
    this.message,
  );

  update({ prompt, message }: Game, device: Device): void {
    setText(this.prompt, prompt ? BUTTONS[device] + VERBS[prompt] : "");
    setText(this.message, message ?? "");
  }
}

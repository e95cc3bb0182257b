/** Keys and the mouse. Keys go by their place, so W A S D is the same shape on any layout. */

import type { Action, InputSink } from "./actions";

const RADIANS_A_PIXEL = 0.0025;
const ACTIONS: Record<string, Action> = {
  KeyE: "use",
  KeyQ: "throw",
  KeyF: "fly",
  KeyR: "respawn",
  KeyP: "pause",
  Escape: "pause",
};
/** Radians a second, for those who play with no mouse. */
const KEY_TURN = 2;

export class Keyboard {
  private readonly held = new Set<string>();
  /** Keys that went down since the last frame, so that a tap shorter than a frame still counts. */
  private readonly tapped = new Set<string>();

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly sink: InputSink,
    isPlaying: () => boolean,
  ) {
    addEventListener("keydown", (event) => {
      if (!isPlaying() || event.ctrlKey || event.metaKey) return;
      sink.notice("keyboard");
      if (event.code === "Space" || event.code.startsWith("Arrow")) event.preventDefault();
      if (event.code in ACTIONS && !event.repeat) sink.act(ACTIONS[event.code]);
      this.held.add(event.code);
      this.tapped.add(event.code);
    });
    addEventListener("keyup", (event) => this.held.delete(event.code));
    addEventListener("blur", () => this.release());
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("pointerdown", (event) => {
      if (event.pointerType !== "mouse" || !isPlaying()) return;
      sink.notice("keyboard");
      if (!this.isLocked) this.lock();
      else if (event.button !== 1) sink.act(event.button ? "orange" : "blue");
    });
    // Where the pointer cannot be locked, as in some frames, dragging looks round.
    canvas.addEventListener("pointermove", (event) => {
      if (event.pointerType === "mouse" && isPlaying() && (this.isLocked || event.buttons)) {
        sink.look(-event.movementX * RADIANS_A_PIXEL, -event.movementY * RADIANS_A_PIXEL);
      }
    });
    document.addEventListener("pointerlockchange", () => {
      if (!this.isLocked && isPlaying()) sink.act("pause");
    });
  }

  private get isLocked(): boolean {
    return document.pointerLockElement === this.canvas;
  }

  lock(): void {
    Promise.resolve(this.canvas.requestPointerLock?.()).catch(() => {});
  }

  release(): void {
    this.held.clear();
    this.tapped.clear();
    if (this.isLocked) document.exitPointerLock();
  }

  poll(seconds: number): void {
    const down = (...codes: string[]) => +codes.some((code) => this.held.has(code));
    const [jump, crouch] = [down("Space") || +this.tapped.has("Space"), down("KeyC")];
    this.tapped.clear();
    this.sink.hold("keyboard", {
      forward: down("KeyW", "ArrowUp") - down("KeyS", "ArrowDown"),
      right: down("KeyD") - down("KeyA"),
      up: jump - crouch,
      jump: !!jump,
      crouch: !!crouch,
      run: !!down("ShiftLeft", "ShiftRight"),
    });
    const [yaw, pitch] = [
      down("ArrowLeft") - down("ArrowRight"),
      down("PageUp") - down("PageDown"),
    ];
    if (yaw || pitch) this.sink.look(yaw * KEY_TURN * seconds, pitch * KEY_TURN * seconds);
  }
}

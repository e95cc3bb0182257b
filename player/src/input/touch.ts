/** Touch: a stick wherever a finger lands on the left, looking on the right, and buttons. */

import type { Abilities } from "../level/format";
import { element } from "../ui/dom";
import { type Action, type InputSink, pastDeadZone } from "./actions";

/** How far a finger goes for full speed, in CSS pixels. */
const REACH = 50;
const RADIANS_A_PIXEL = 0.005;

export class Touch {
  readonly root = element("div", { className: "touch" });
  private readonly knob = element("div", { className: "knob" });
  private readonly stick = element("div", { className: "stick", hidden: true }, this.knob);
  private readonly fingers = new Map<number, { x: number; y: number; walks: boolean }>();
  private readonly needs = new Map<HTMLElement, keyof Abilities>();
  private push: [number, number] = [0, 0];
  private jumps = false;
  private crouches = false;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly sink: InputSink,
  ) {
    const act = (action: Action) => () => sink.act(action);
    const crouch = this.button("Crouch", () => {
      this.crouches = !this.crouches;
      crouch.ariaPressed = `${this.crouches}`;
    });
    const jump = () => {
      this.jumps = true;
    };
    const buttons = [
      this.button("Blue", act("blue"), "portalGun"),
      this.button("Orange", act("orange"), "portalGun"),
      this.button("Fly", act("fly"), "fly"),
      crouch,
      this.button("Throw", act("throw"), "carry"),
      this.button("Use", act("use")),
      this.button("Jump", jump, "jump"),
    ];
    const pause = element("button", { className: "pause", onclick: act("pause") }, "Pause");
    this.root.append(this.stick, element("div", { className: "buttons" }, ...buttons), pause);

    canvas.addEventListener("pointerdown", ({ pointerType, pointerId, clientX: x, clientY: y }) => {
      if (pointerType === "mouse") return;
      sink.notice("touch");
      const walks = x < innerWidth / 2 && this.stick.hidden === true;
      this.fingers.set(pointerId, { x, y, walks });
      if (!walks) return;
      this.stick.style.translate = `${x}px ${y}px`;
      this.stick.hidden = false;
    });
    canvas.addEventListener("pointermove", ({ pointerId, clientX: x, clientY: y }) => {
      const finger = this.fingers.get(pointerId);
      if (finger?.walks) {
        this.setPush(pastDeadZone((x - finger.x) / REACH, (y - finger.y) / REACH));
      } else if (finger) {
        sink.look((finger.x - x) * RADIANS_A_PIXEL, (finger.y - y) * RADIANS_A_PIXEL);
        Object.assign(finger, { x, y });
      }
    });
    for (const name of ["pointerup", "pointercancel"] as const) {
      canvas.addEventListener(name, ({ pointerId }) => this.lift(pointerId));
    }
  }

  release(): void {
    for (const pointer of this.fingers.keys()) this.lift(pointer);
  }

  poll(abilities: Abilities): void {
    for (const [button, ability] of this.needs) {
      if (button.hidden === abilities[ability]) button.hidden = !abilities[ability];
    }
    this.sink.hold("touch", {
      right: this.push[0],
      forward: -this.push[1],
      jump: this.jumps,
      crouch: this.crouches,
    });
    this.jumps = false;
  }

  /** It acts as the finger lands, since a click does not come while another finger is down. */
  private button(
    label: string,
    onpointerdown: () => void,
    ability?: keyof Abilities,
  ): HTMLButtonElement {
    const button = element("button", { className: label.toLowerCase(), onpointerdown }, label);
    if (ability) this.needs.set(button, ability);
    return button;
  }

  private setPush(push: [number, number]): void {
    this.push = push;
    this.knob.style.translate = `${push[0] * REACH}px ${push[1] * REACH}px`;
  }

  private lift(pointer: number): void {
    if (this.fingers.get(pointer)?.walks) {
      this.setPush([0, 0]);
      this.stick.hidden = true;
    }
    this.fingers.delete(pointer);
  }
}

/** The screen that shows at the start, in a pause and at the finish. */

import type { Device } from "../input/actions";
import type { Abilities } from "../level/format";
import { element, setText } from "./dom";
import { type Prompt, promptElements } from "./prompt";
import { type Settings, saveSettings } from "./settings";

type Row = [
  does: string,
  keyboard: string,
  touch: string,
  gamepad: string,
  needs?: keyof Abilities,
];
const CONTROLS: Row[] = [
  ["Walk", "W A S D", "Drag on the left", "Left stick"],
  ["Look", "Mouse, or ← →", "Drag on the right", "Right stick"],
  ["Use, pick up", "E", "Use", "X"],
  ["Throw", "Q", "", "Right bumper", "carry"],
  ["Jump", "Space", "", "A", "jump"],
  ["Run, crouch", "Shift, C", "", "Stick in, B"],
  ["Shoot portals", "Mouse buttons", "Blue, Orange", "Triggers", "portalGun"],
  ["Fly", "F", "", "Y", "fly"],
  ["Pause", "Esc", "", "Start"],
];
const COLUMNS = { keyboard: 1, touch: 2, gamepad: 3 } as const;

export interface MenuCommands {
  play(): void;
  restart(): void;
  enterVr(): void;
  /** A setting has changed. */
  redraw(): void;
}

export class Menu {
  readonly root: HTMLElement;
  readonly vr: HTMLButtonElement;
  private readonly status = element("p", { role: "status" });
  private readonly heading = element("h1", { tabIndex: -1 });
  private readonly question = element("div");
  /** What is of use only where there is a level to play. */
  private readonly aids = element("div");
  private readonly controls = element("dl");
  private readonly play: HTMLButtonElement;
  private readonly restart: HTMLButtonElement;

  /** `fieldOfView` is the level's own, in degrees. */
  constructor(
    title: string,
    fieldOfView: number,
    private readonly settings: Settings,
    private readonly commands: MenuCommands,
  ) {
    const button = (label: string, onclick: () => void) => element("button", { onclick }, label);
    this.play = Object.assign(button("Play", commands.play), { className: "main" });
    this.restart = button("Start again", commands.restart);
    this.vr = Object.assign(button("Enter VR", commands.enterVr), { hidden: true });
    const fullScreen = button("Full screen", () => {
      const change = document.fullscreenElement
        ? document.exitFullscreen()
        : document.documentElement.requestFullscreen();
      change.catch(() => setText(this.status, "This page may not fill the screen."));
    });
    fullScreen.hidden = !document.fullscreenEnabled;
    const licences = (document.getElementById("licences") as HTMLTemplateElement).content
      .textContent;
    this.heading.append(title);
    this.aids.append(
      element("div", { className: "row" }, this.play, this.restart, this.vr, fullScreen),
      this.controls,
      element(
        "details",
        {},
        element("summary", {}, "Settings"),
        this.slider("Sensitivity", "sensitivity", 0.2, 3, 0.1, 1),
        this.slider("Field of view", "fieldOfView", 40, 120, 1, fieldOfView),
        this.checkbox("Invert up and down", "invertsLook"),
        this.checkbox("Narrow the view when moving in VR", "vignette"),
      ),
      element(
        "details",
        {},
        element("summary", {}, "Made with GoThrough"),
        element("pre", {}, licences ?? ""),
      ),
    );
    const card = element(
      "div",
      { className: "card" },
      this.heading,
      this.status,
      this.question,
      this.aids,
    );
    this.root = element("div", { className: "menu", role: "dialog", ariaLabel: title }, card);
  }

  show(
    state: "start" | "paused" | "finished" | "broken",
    status: string,
    device: Device,
    abilities: Abilities,
  ): void {
    this.question.replaceChildren();
    setText(this.status, status);
    setText(this.play, state === "start" ? "Play" : "Go on");
    this.play.hidden = state === "finished" || state === "broken";
    this.restart.hidden = state === "start" || state === "broken";
    this.restart.className = state === "finished" ? "main" : "";
    const rows = CONTROLS.filter((row) => row[COLUMNS[device]] && (!row[4] || abilities[row[4]]));
    this.controls.replaceChildren(
      ...rows.flatMap((row) => [
        element("dt", {}, row[0]),
        element("dd", {}, row[COLUMNS[device]]),
      ]),
    );
    this.controls.hidden = this.play.hidden;
    this.root.hidden = false;
    // Not at the finish, where a jump that is still held would start the level again.
    if (!this.play.hidden) this.play.focus({ preventScroll: true });
  }

  /** In place of the buttons that play and start again. */
  ask(prompt: Prompt, status: string, device: Device, abilities: Abilities): void {
    this.show("start", status, device, abilities);
    setText(this.heading, prompt.title);
    this.root.ariaLabel = prompt.title;
    this.question.replaceChildren(...promptElements(prompt));
    [this.play.hidden, this.aids.hidden] = [true, !prompt.showsLevel];
    this.root.classList.toggle("opaque", !prompt.showsLevel);
    this.root.scrollTop = 0;
    // No button has the focus after a task, so that a key which is still held gives no answer.
    const wanted = this.question.querySelector<HTMLElement>(prompt.showsLevel ? ".main" : ".field");
    (wanted ?? this.heading).focus({ preventScroll: true });
  }

  private slider(
    label: string,
    name: "sensitivity" | "fieldOfView",
    min: number,
    max: number,
    step: number,
    initial: number,
  ) {
    const input = element("input", {
      type: "range",
      min: `${min}`,
      max: `${max}`,
      step: `${step}`,
    });
    input.valueAsNumber = this.settings[name] || initial;
    const shown = element("output", {}, input.value);
    input.oninput = () => {
      setText(shown, input.value);
      this.change({ [name]: input.valueAsNumber });
    };
    return element("label", {}, label, input, shown);
  }

  private checkbox(label: string, name: "invertsLook" | "vignette") {
    const input = element("input", { type: "checkbox", checked: this.settings[name] });
    input.onchange = () => this.change({ [name]: input.checked });
    return element("label", { className: "check" }, input, label);
  }

  private change(values: Partial<Settings>): void {
    saveSettings(Object.assign(this.settings, values));
    this.commands.redraw();
  }
}

/** The game loop: devices in, a step, a picture out; and the pauses between. */

import { MathUtils } from "three";
import { type CameraShape, Lens } from "./core/visibility/lens";
import { type Action, type Device, type InputSink, together } from "./input/actions";
import { Gamepads } from "./input/gamepad";
import { Keyboard } from "./input/keyboard";
import { Touch } from "./input/touch";
import type { Level } from "./level/level";
import type { Controls, Crossing, Game } from "./play/game";
import { LIVE, type Renderer } from "./render/renderer";
import { Resolution } from "./resolution";
import { element } from "./ui/dom";
import { Hud } from "./ui/hud";
import { Menu } from "./ui/menu";
import type { Prompt } from "./ui/prompt";
import { loadSettings } from "./ui/settings";
import style from "./ui/style.css";
import { Headset } from "./xr/headset";

/** A longer frame is slow motion, so that nobody falls far while the page is stalled. */
const LONGEST_FRAME = 0.25;

/** What leads a player through levels, in place of the usual menu: a study. */
export interface Director {
  /** What shows while time stands still. */
  prompt(): Prompt;
  /** After each frame of play, which really took `seconds`. */
  frame(game: Game, seconds: number, crossings: Crossing[], isInHeadset: boolean): void;
}

export class App implements InputSink {
  director: Director | null = null;
  renderer: Renderer;
  isPlaying = false;
  /** How many frames have been played, and the seconds that this script spent on them. */
  frames = 0;
  scriptSeconds = 0;
  private readonly settings = loadSettings();
  private readonly resolution = new Resolution();
  private readonly hud = new Hud();
  private readonly menu: Menu;
  private readonly keyboard: Keyboard;
  private readonly touch: Touch;
  private readonly gamepads = new Gamepads(this);
  private readonly held = new Map<Device | "headset", Controls>();
  private sent = JSON.stringify(together([]));
  private device: Device = matchMedia("(pointer: coarse)").matches ? "touch" : "keyboard";
  private headset: Headset | null = null;
  private prompt: Prompt | null = null;
  private isStale = true;
  private isLost = false;
  private lastTime: number | null = null;

  constructor(
    public game: Game,
    private readonly renderers: Renderer[],
    private readonly newGame: (level: Level) => Promise<Game>,
  ) {
    const [renderer] = renderers;
    this.renderer = renderer;
    const canvas = renderer.webgl.domElement;
    this.keyboard = new Keyboard(canvas, this, () => this.isPlaying && !this.headset);
    this.touch = new Touch(canvas, this);
    const degrees = MathUtils.radToDeg(2 * Math.atan(game.camera.size / 2));
    this.menu = new Menu(game.snapshot.level.json.title, degrees, this.settings, {
      play: () => this.play(),
      restart: () => this.restart().then(() => this.play()),
      enterVr: () => this.enterVr(),
      redraw: () => this.redraw(),
    });
    document.head.append(element("style", {}, style));
    document.body.append(this.hud.root, this.touch.root, this.menu.root);
    addEventListener("resize", () => this.redraw());
    document.addEventListener(
      "visibilitychange",
      () => document.hidden && !this.headset && this.pause(),
    );
    canvas.addEventListener("webglcontextlost", () => this.setLost(true));
    canvas.addEventListener("webglcontextrestored", () => this.setLost(false));
    Headset.isSupported().then((isSupported) => {
      this.menu.vr.hidden = !isSupported;
    });
    this.pause();
    renderer.webgl.setAnimationLoop((time, frame) => {
      const [started, wasPlaying] = [performance.now(), this.isPlaying];
      this.frame(time, frame);
      this.frames += +wasPlaying;
      if (wasPlaying) this.scriptSeconds += (performance.now() - started) / 1000;
    });
  }

  /** Stop time, and show the menu. */
  pause(status?: string): void {
    const { finished, time, abilities } = this.game;
    this.isPlaying = false;
    this.keyboard.release();
    this.touch.release();
    this.game.setAudible(false);
    this.hud.root.hidden = this.touch.root.hidden = true;
    const state = this.isLost ? "broken" : finished ? "finished" : time ? "paused" : "start";
    const usual = {
      broken:
        "The browser has taken the graphics away. The level goes on when they come back; or load the page again.",
      finished: this.finishText(),
      paused: "Paused",
      start: "",
    };
    this.prompt = (!this.isLost && this.director?.prompt()) || null;
    if (this.prompt) this.menu.ask(this.prompt, status ?? "", this.device, abilities);
    else this.menu.show(state, status ?? usual[state], this.device, abilities);
    this.headset?.ask(this.prompt);
    this.redraw();
  }

  resume(): void {
    if (this.isLost || (this.prompt && !this.prompt.showsLevel)) return;
    this.headset?.ask(null);
    [this.isPlaying, this.lastTime, this.menu.root.hidden, this.hud.root.hidden] = [
      true,
      null,
      true,
      false,
    ];
    this.game.setAudible(true);
    this.notice(this.device);
  }

  /** Draw again, although time stands still. */
  redraw(): void {
    this.isStale = true;
  }

  /** The same level, or another of the page's. */
  async restart(index = this.renderers.indexOf(this.renderer)): Promise<void> {
    const [old, renderer] = [this.game, this.renderers[index]];
    this.game = await this.newGame(renderer.level);
    this.renderer = renderer;
    this.sent = "";
    old.dispose();
  }

  /** The level's camera, with the field of view that the player has chosen. */
  get camera(): CameraShape {
    const { camera } = this.game;
    if (!this.settings.fieldOfView || !camera.perspective) return camera;
    const degrees = MathUtils.clamp(this.settings.fieldOfView, 10, 160);
    return { ...camera, fit: "AUTO", size: 2 * Math.tan(MathUtils.degToRad(degrees) / 2) };
  }

  hold(device: Device, controls: Controls): void {
    this.held.set(device, controls);
  }

  look(yaw: number, pitch: number): void {
    const { sensitivity, invertsLook } = this.settings;
    if (this.isPlaying)
      this.game.turn(yaw * sensitivity, pitch * (invertsLook ? -sensitivity : sensitivity));
  }

  act(action: Action): void {
    const { game } = this;
    if (action === "pause") this.isPlaying ? this.pause() : this.goOn();
    else if (!this.isPlaying) return;
    else if (this.isOver) this.goOn();
    else if (action === "use") game.prompt === "use" ? game.use() : game.carry();
    else if (action === "throw") game.throw();
    else if (action === "fly") game.toggleFlying();
    else if (action === "respawn") game.respawn();
    else game.shoot(action === "blue" ? 0 : 1);
  }

  notice(device: Device): void {
    const isNew = device !== this.device;
    this.device = device;
    this.touch.root.hidden = device !== "touch" || !this.isPlaying;
    if (isNew && !this.isPlaying && (!this.prompt || this.prompt.showsLevel)) this.pause();
  }

  /** For a device that has no buttons on the screen to press. */
  private goOn(): void {
    if (this.isOver) this.restart().then(() => this.resume());
    else this.resume();
  }

  /** Under a director, it is the director that ends a level. */
  private get isOver(): boolean {
    return this.game.finished && !this.director;
  }

  play(): void {
    this.resume();
    if (this.device === "keyboard" && !this.headset) this.keyboard.lock();
  }

  private finishText(): string {
    const seconds = Math.round(this.game.time);
    const clock = `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")}`;
    return [`Finished in ${clock}.`, this.game.message].filter(Boolean).join(" ");
  }

  private setLost(isLost: boolean): void {
    this.isLost = isLost;
    this.pause();
  }

  private async enterVr(): Promise<void> {
    try {
      this.headset = await Headset.start(this.renderer.webgl);
    } catch (error) {
      return this.pause(`VR did not start: ${(error as Error).message}`);
    }
    const { session } = this.headset;
    session.addEventListener("visibilitychange", () =>
      session.visibilityState === "visible" && !this.director ? this.resume() : this.pause(),
    );
    session.addEventListener("end", () => {
      this.headset = null;
      this.held.delete("headset");
      this.game.track(null, null);
      this.pause();
    });
    this.goOn();
    this.hud.root.hidden = this.touch.root.hidden = true;
  }

  private frame(time: number, frame?: XRFrame): void {
    const elapsed = Math.max(time - (this.lastTime ?? time), 0) / 1000;
    const seconds = Math.min(elapsed, LONGEST_FRAME);
    this.lastTime = time;
    this.gamepads.poll(seconds);
    const { game, headset } = this;
    if (headset && frame)
      this.held.set(
        "headset",
        headset.poll(frame, game, (action) => this.act(action)),
      );
    if (this.isPlaying) this.advance(seconds, elapsed);
    // What was chosen in this frame may have ended the session.
    if (this.isLost || headset !== this.headset) return;
    if (headset && frame) {
      const { forward = 0, right = 0 } = this.held.get("headset") ?? {};
      const narrowing = this.settings.vignette ? Math.min(2 * Math.hypot(forward, right), 1) : 0;
      headset.draw(
        this.renderer,
        this.game,
        seconds,
        narrowing,
        this.isOver
          ? `${this.finishText()}\nTrigger: start again`
          : this.isPlaying
            ? ""
            : "Paused\nY: go on",
      );
    } else if ((this.isPlaying || this.isStale) && !this.renderer.webgl.xr.isPresenting) {
      this.draw();
    }
  }

  private advance(seconds: number, elapsed: number): void {
    const { game } = this;
    this.keyboard.poll(seconds);
    this.touch.poll(game.abilities);
    // Only a change is sent, so that what a host page has asked for holds until a key is touched.
    const controls = together(this.held.values());
    if (JSON.stringify(controls) !== this.sent) game.control(controls);
    this.sent = JSON.stringify(controls);
    const crossings = this.isOver ? [] : game.step(seconds);
    this.director?.frame(game, elapsed, crossings, !!this.headset);
    if (this.headset) return;
    this.resolution.record(seconds);
    this.hud.update(game, this.device);
    if (this.isOver) this.pause();
  }

  private draw(): void {
    const { game, renderer } = this;
    const [width, height] = this.resolution.size(this.isPlaying);
    const { domElement } = renderer.webgl;
    if (domElement.width !== width || domElement.height !== height)
      renderer.webgl.setSize(width, height, false);
    const eye = { viewer: game.viewer(), lens: Lens.of(this.camera, width, height), x: 0, y: 0 };
    if (this.isPlaying) game.lens = eye.lens;
    renderer.draw(game.snapshot, [eye], { depth: game.camera.depth, ...LIVE }, null);
    this.isStale = false;
  }
}

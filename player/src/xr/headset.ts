/**
 * Playing in a headset. The body follows the head over the floor, so real steps cross portals, and
 * each eye is routed through them by itself.
 */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import { Lens } from "../core/visibility/lens";
import { type Action, pastDeadZone } from "../input/actions";
import type { Controls, Game } from "../play/game";
import { type Eye, LIVE, type Renderer } from "../render/renderer";
import type { Prompt } from "../ui/prompt";
import { XrOverlay } from "./overlay";
import { clearPointers, showHand, showPointing } from "./pointers";
import { PromptSign } from "./promptSign";

/** WebXR has Y up and looks down -Z. */
const TO_BODY = new THREE.Matrix4().makeRotationX(Math.PI / 2);
const SNAP = Math.PI / 6;
/** A stick counts as pushed past the first, and as let go within the second. */
const [PUSHED, LET_GO] = [0.7, 0.3];
const [TRIGGER, GRIP, LOWER, UPPER] = [0, 1, 4, 5];
/** The head is this many metres above the floor, at most, when the player crouches. */
const CROUCHED = 1.05;
/** The vignette then hides the whole level. */
const SHUT = 2;
const WIDE_SIGHT = { perspective: true, size: 4, shift: [0, 0] };
const VERBS = { use: "Trigger: use", carry: "Trigger: pick up", drop: "Trigger: drop" };

export class Headset {
  private readonly overlay = new XrOverlay();
  /** Where the head was over the floor of the real room. */
  private anchor: THREE.Vector3 | null = null;
  private sign: PromptSign | null = null;
  private pressed = new Set<string>();
  private stickState: "rest" | "turned" | "pointing" = "rest";
  private aimingHand: XRHandedness = "right";
  private eyes: { frame: THREE.Matrix4; headToEye: THREE.Matrix4; projection: THREE.Matrix4 }[] =
    [];
  private hands: THREE.Matrix4[] = [];

  constructor(
    private readonly webgl: THREE.WebGLRenderer,
    readonly session: XRSession,
  ) {}

  static async isSupported(): Promise<boolean> {
    return (await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false)) ?? false;
  }

  static async start(webgl: THREE.WebGLRenderer): Promise<Headset> {
    const system = navigator.xr as XRSystem;
    const session = await system.requestSession("immersive-vr", {
      requiredFeatures: ["local-floor"],
    });
    const { xr } = webgl;
    xr.enabled = true;
    xr.setReferenceSpaceType("local-floor");
    await xr.setSession(session);
    const headset = new Headset(webgl, session);
    // Recentring moves the room under the head, which is no step.
    xr.getReferenceSpace()?.addEventListener("reset", () => {
      headset.anchor = null;
    });
    return headset;
  }

  /** One that needs a keyboard, or is too long for the sign, ends the session. */
  ask(prompt: Prompt | null): void {
    this.sign = prompt && new PromptSign(prompt);
    // A stick that is still held from walking must not mark an answer.
    this.stickState = "turned";
    if (this.sign && (prompt?.needsScreen || !this.overlay.fits(this.sign.text)))
      this.session.end().catch(() => {});
  }

  /** Move the body with the head, and give what the controllers hold. */
  poll(frame: XRFrame, game: Game, act: (action: Action) => void): Controls {
    const room = this.webgl.xr.getReferenceSpace();
    const pose = room && frame.getViewerPose(room);
    if (!room || !pose) return {};
    const { metre } = game.snapshot.level.json;
    const inRoom = ({ matrix }: XRRigidTransform) => {
      const found = maps.product(TO_BODY, new THREE.Matrix4().fromArray(matrix));
      return found.setPosition(maps.column(found, 3).multiplyScalar(metre));
    };
    const under = maps.column(inRoom(pose.transform), 3).setZ(0);
    if (this.anchor && !this.sign && !under.equals(this.anchor))
      game.walkBy(under.clone().sub(this.anchor));
    this.anchor = under;
    const inBody = (transform: XRRigidTransform) =>
      inRoom(transform).premultiply(maps.translation(under.clone().negate()));
    const head = inBody(pose.transform);
    this.eyes = pose.views.map((view) => ({
      frame: inBody(view.transform),
      headToEye: new THREE.Matrix4()
        .fromArray(view.transform.inverse.matrix)
        .multiply(new THREE.Matrix4().fromArray(pose.transform.matrix)),
      projection: new THREE.Matrix4().fromArray(view.projectionMatrix),
    }));

    const sources = [...this.session.inputSources];
    const of = (hand: XRHandedness) =>
      sources.find((source) => source.handedness === hand)?.gamepad;
    const pressed = new Set(
      sources.flatMap(
        ({ handedness, gamepad }) =>
          gamepad?.buttons.flatMap((b, n) => (b.pressed ? [`${handedness} ${n}`] : [])) ?? [],
      ),
    );
    const isNew = (hand: XRHandedness, button: number) =>
      pressed.has(`${hand} ${button}`) && !this.pressed.has(`${hand} ${button}`);
    const used = sources.filter(
      ({ handedness }) => isNew(handedness, TRIGGER) || isNew(handedness, GRIP),
    );
    const [turn, back] = [of("right")?.axes[2] ?? 0, of("right")?.axes[3] ?? 0];
    this.aimingHand = back < -PUSHED ? "right" : (used[0]?.handedness ?? this.aimingHand);
    const hands = new Map<XRHandedness, THREE.Matrix4>();
    for (const { targetRaySpace, handedness } of sources) {
      const ray = frame.getPose(targetRaySpace, room);
      if (ray) hands.set(handedness, inBody(ray.transform));
    }
    this.hands = [...hands.values()];
    game.track(head, hands.get(this.aimingHand) ?? null);

    if (this.sign) {
      this.pressed = pressed;
      this.choose(this.sign, back + (of("left")?.axes[3] ?? 0), used.length > 0);
      return {};
    }
    if (isNew("left", UPPER)) act("pause");
    for (const { handedness } of used) {
      const shoots = isNew(handedness, TRIGGER) && !game.prompt;
      act(!shoots ? "use" : handedness === "left" ? "orange" : "blue");
    }
    if (isNew("left", LOWER)) act("throw");
    if (isNew("right", UPPER)) act("respawn");
    this.pressed = pressed;
    this.steer(game, turn, back);

    // The stick walks the way that the head faces, and not the body.
    const [right, behind] = pastDeadZone(of("left")?.axes[2], of("left")?.axes[3]);
    const side = maps.column(head, 0).setZ(0).normalize();
    const crouch = maps.column(head, 3).z < CROUCHED * metre;
    const jump = pressed.has(`right ${LOWER}`);
    return {
      right: right * side.x + behind * side.y,
      forward: right * side.y - behind * side.x,
      jump,
      crouch,
    };
  }

  private choose(sign: PromptSign, back: number, takes: boolean): void {
    if (Math.abs(back) < LET_GO) {
      this.stickState = "rest";
    } else if (this.stickState === "rest" && Math.abs(back) > PUSHED) {
      sign.move(Math.sign(back));
      this.stickState = "turned";
    }
    if (takes) sign.take();
  }

  /** Sideways turns by a step. Forwards points, and letting go then teleports. */
  private steer(game: Game, turn: number, back: number): void {
    if (Math.hypot(turn, back) < LET_GO) {
      if (this.stickState === "pointing") game.teleport();
      this.stickState = "rest";
    } else if (this.stickState === "rest" && back < -PUSHED) {
      this.stickState = "pointing";
    } else if (this.stickState === "rest" && Math.abs(turn) > PUSHED) {
      game.turn(-Math.sign(turn) * SNAP, 0);
      this.stickState = "turned";
    }
  }

  /** `narrowing` is how far the vignette should close, from 0 to 1. */
  draw(renderer: Renderer, game: Game, seconds: number, narrowing: number, status: string): void {
    const { webgl, sign } = this;
    const { snapshot, camera } = game;
    const viewports = webgl.xr.getCamera().cameras.map(({ viewport }) => viewport as THREE.Vector4);
    const shown = this.eyes.filter((_, number) => viewports[number]?.z > 0);
    if (!shown.length) return;
    const eyes = shown.map(({ frame, projection }, number): Eye => {
      const { x, y, z: width, w: height } = viewports[number];
      return {
        viewer: game.viewer(frame),
        lens: new Lens(projection, width, height, camera.near, camera.far),
        x,
        y,
      };
    });
    // Wider than any headset sees, so that nothing changes at the edge of sight.
    game.lens = Lens.of({ ...camera, ...WIDE_SIGHT }, 1024, 1024);
    for (const hand of this.hands) showHand(snapshot, game.viewer(hand));
    if (this.stickState === "pointing") showPointing(snapshot, game.pointing());
    const { overlay } = this;
    overlay.narrowing.value = THREE.MathUtils.damp(overlay.narrowing.value, narrowing, 10, seconds);
    if (sign && !sign.prompt.showsLevel) overlay.narrowing.value = SHUT;
    overlay.setText(
      sign?.text || status || game.message || (game.prompt ? VERBS[game.prompt] : ""),
    );
    renderer.draw(
      snapshot,
      eyes,
      { depth: camera.depth, ...LIVE },
      webgl.getRenderTarget(),
      (list) => {
        for (const [number, eye] of eyes.entries())
          overlay.draw(list, eye, shown[number].headToEye);
      },
    );
    clearPointers(snapshot);
  }
}

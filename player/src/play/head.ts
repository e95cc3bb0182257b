/** The player's eye and hand: how far they look up, and where they are beyond the portals between. */

import { MathUtils, Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { BodyState } from "../core/physics/body";
import type { CharacterController } from "../core/physics/character";
import { eyeRoute } from "../core/portals/crossing";
import type { Passages } from "../core/portals/passage";
import type { Viewer } from "../poses/viewer";

const STEEPEST_LOOK = MathUtils.degToRad(89);
/** The eye's share of a person's height. */
const EYE_LEVEL = 1.6 / 1.8;

export class Head {
  /** In a headset, the head and the hand that aims, in the body's frame. */
  tracked: Matrix4 | null = null;
  hand: Matrix4 | null = null;
  private readonly restPitch: number;
  private raised = 0;

  /** `rest` is the eye in the body's frame. */
  constructor(
    private readonly body: CharacterController,
    private readonly rest: Matrix4,
  ) {
    this.restPitch = Math.asin(MathUtils.clamp(-rest.elements[10], -1, 1));
    body.leash = Math.hypot(rest.elements[12], rest.elements[13]) + body.radius;
  }

  /** How far above level it looks. */
  get pitch(): number {
    return this.restPitch + this.raised;
  }

  tilt(pitch: number): void {
    if (pitch)
      this.raised =
        MathUtils.clamp(this.pitch + pitch, -STEEPEST_LOOK, STEEPEST_LOOK) - this.restPitch;
  }

  /** From a headset's frame, which is on the floor and in the level's lengths, to the body's. */
  fromFloor(frame: Matrix4): Matrix4 {
    const { localFeet, unit } = this.body;
    return frame.clone().setPosition(maps.column(frame, 3).divideScalar(unit).add(localFeet));
  }

  /** The eye in the body's frame. It sinks with a crouching body. */
  get eye(): Matrix4 {
    if (this.tracked) return this.tracked;
    const { standingHeight, height, localFeet } = this.body;
    const level = MathUtils.clamp(
      (this.rest.elements[14] - localFeet.z) / standingHeight / EYE_LEVEL,
      0,
      1,
    );
    const sunk = maps.translation(new Vector3(0, 0, (height - standingHeight) * level));
    return maps.product(sunk, this.rest, new Matrix4().makeRotationX(this.raised));
  }

  /** A frame of the body, in the body's space and with the level's lengths. */
  inSpace({ matrix, skew }: BodyState, frame: Matrix4): Matrix4 {
    return maps
      .product(matrix, skew ?? maps.IDENTITY, frame)
      .scale(new Vector3().setScalar(1 / this.body.unit));
  }

  /** The same, beyond any portals between it and the pivot, with the map of those. */
  routed(
    state: BodyState,
    frame: Matrix4,
    passages: Passages,
  ): Viewer & { unfoldedToWorld: Matrix4 } {
    const { matrix, space, back } = state;
    const own = this.inSpace(state, frame);
    const route = eyeRoute(
      passages,
      space,
      maps.column(matrix, 3),
      maps.column(matrix, 2).normalize(),
      maps.column(own, 3),
      back,
    );
    const eyeOnBody = maps.column(frame, 3).applyMatrix4(maps.placed(matrix, space.toWorld));
    const { unfoldedToWorld } = route;
    return {
      eyeToWorld: own.premultiply(unfoldedToWorld),
      space: route.space,
      carrier: this.body.key,
      eyeOnBody,
      unfoldedToWorld,
    };
  }
}

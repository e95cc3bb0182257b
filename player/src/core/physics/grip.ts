/** A character carrying a prop, which may be on the other side of a portal. */

import { type Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import { TICK } from "./body";
import type { CharacterController } from "./character";
import type { Prop } from "./prop";

/** In the character's own units. */
export const [REACH, HEAVIEST, THROW_SPEED] = [2.5, 50, 8];
const [FASTEST, ARM, LEASH] = [12, 0.6, 1.5];
/** The share of the way to the hand that a held prop closes each tick. */
const PULL = 0.3;
/** A prop is let go after this many seconds of not following the hand, or of being out of sight. */
const [PATIENCE, BLINDNESS] = [0.5, 0.25];

export class Grip {
  private readonly rest: Matrix4;
  private strained = 0;
  private unseen = 0;

  /** `toProp` maps the character's space to the prop's, through the portals between them. */
  constructor(
    readonly character: CharacterController,
    readonly prop: Prop,
    private toProp: Matrix4,
  ) {
    const holder = maps.withoutScale(maps.product(toProp, character.pose));
    this.rest = maps.inverse(holder).multiply(maps.withoutScale(prop.pose));
    prop.holder = character;
  }

  /** Where the prop seems to be, from the character's space. */
  get seemingPlace(): Vector3 {
    return this.prop.pivot.applyMatrix4(maps.inverse(this.toProp));
  }

  /** Send the prop to before a hand, which looks down -Z. False once it cannot get there. */
  pull(hand: Matrix4, isInSight: boolean): boolean {
    const { character, prop, toProp } = this;
    const [pose, eye] = [maps.product(toProp, character.pose), maps.product(toProp, hand)];
    const scale = maps.scaleOf(pose);
    const away = (character.radius + ARM) * scale + prop.reach;
    const lag = maps
      .column(eye, 3)
      .addScaledVector(maps.column(eye, 2).normalize(), -away)
      .sub(prop.pivot);
    this.strained = lag.length() > LEASH * scale ? this.strained + TICK : 0;
    this.unseen = isInSight ? 0 : this.unseen + TICK;
    prop.velocity = lag
      .multiplyScalar(PULL / TICK)
      .clampLength(0, FASTEST * scale)
      .add(maps.turn(toProp, character.velocity));
    prop.spin = maps
      .turnBetween(prop.pose, maps.withoutScale(pose).multiply(this.rest))
      .multiplyScalar((0.5 * PULL) / TICK);
    prop.isChanged = true;
    return this.strained < PATIENCE && this.unseen < BLINDNESS;
  }

  /** Take note of the portals that each has gone through. */
  follow(characterWent: Matrix4, propWent: Matrix4): void {
    this.toProp = maps.product(propWent, this.toProp, maps.inverse(characterWent));
  }

  /** `thrown` is the velocity that the hand adds, in the character's space. */
  release(thrown = new Vector3()): void {
    const { prop } = this;
    prop.velocity = maps.turn(this.toProp, thrown.clone().add(this.character.velocity));
    [prop.holder, prop.spin, prop.isChanged] = [null, new Vector3(), true];
  }
}

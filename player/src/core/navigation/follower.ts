/** Steering a follower along the trail that the player has left, also through portals. */

import type { Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import { type CharacterController, NO_INPUT } from "../physics/character";
import type { Passage } from "../portals/passage";

/** In metres: how near to the player it stops, and how far apart the marks of a trail are. */
const [COMPANY, SPACING] = [1.5, 0.4];
const MOST_MARKS = 2000;

export class Follower {
  /** A mark that has a `door` is behind it, and is reached by going through. */
  private trail: { point: Vector3; space: Space; door?: Passage }[] = [];

  constructor(readonly body: CharacterController) {}

  forget(): void {
    this.trail = [];
  }

  /** Call after each tick. */
  note(leader: CharacterController): void {
    for (const { passage } of leader.hops) {
      const beyond = leader.centre
        .addScaledVector(passage.exit.normal, leader.scale)
        .applyMatrix4(passage.exitToEntry);
      this.trail.push({ point: beyond, space: passage.entrySpace, door: passage });
    }
    const last = this.trail.at(-1);
    if (!last || last.door || last.point.distanceTo(leader.centre) > SPACING * leader.scale) {
      this.trail.push({ point: leader.centre, space: leader.space });
    }
    for (const { passage } of this.body.hops) {
      this.trail.splice(
        0,
        this.trail.findIndex((mark) => mark.door?.entryKey === passage.entryKey) + 1,
      );
    }
    if (this.trail.length > MOST_MARKS) this.trail.shift();
  }

  steer(leader: CharacterController): void {
    const { body, trail } = this;
    const offset = (point: Vector3) =>
      maps.apply(maps.inverse(body.pose), point).sub(body.localCentre);
    const isNear = (point: Vector3, reach: number) =>
      offset(point).setZ(0).length() < reach && Math.abs(offset(point).z) < body.height;
    // Where the trail comes by again, the loop is left out.
    trail.splice(
      0,
      trail.findLastIndex(
        (mark) => !mark.door && mark.space === body.space && isNear(mark.point, SPACING),
      ) + 1,
    );
    body.control = NO_INPUT;
    const [mark] = trail;
    if (
      mark?.space !== body.space ||
      (leader.space === body.space && isNear(leader.centre, COMPANY))
    )
      return;
    const { x, y } = offset(mark.point);
    const bearing = Math.atan2(-x, y);
    body.turn(Math.min(Math.max(bearing, -0.15), 0.15));
    body.control = { ...NO_INPUT, forward: Math.cos(bearing), right: -Math.sin(bearing) };
  }
}

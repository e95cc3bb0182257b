/** A character's way through one tick: its surroundings, its sub-steps and its crossings. */

import type { Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Solid } from "../geometry/solids";
import type { Face } from "../geometry/triangles";
import { RIM } from "../portals/opening";
import type { Passage } from "../portals/passage";
import { TICK } from "./body";
import type { CharacterController } from "./character";
import { type CollisionWorld, rim } from "./collisionWorld";
import type { Prop } from "./prop";
import { firstCrossed } from "./triangleSoup";

const MOST_SUBSTEPS = 64;

export class CharacterStep {
  constructor(
    private readonly body: CharacterController,
    private readonly world: CollisionWorld,
    private readonly gravity: Vector3,
  ) {}

  private get down(): Vector3 {
    return this.body.down(this.gravity).clone().multiplyScalar(+!this.body.floating);
  }

  private get reach(): number {
    const { localReach, settings, radius, scale } = this.body;
    return (localReach + settings.stepHeight + radius) * scale;
  }

  /** Choose its velocity, before the props move. */
  steer(solidOf: (owner: number) => Solid | undefined): void {
    const { body } = this;
    body.steer(TICK, this.down, this.level().faces, this.world.passages);
    const motion = body.grounded ? solidOf(body.groundOwner)?.motion : null;
    if (!body.grounded) return;
    const feet = maps.apply(body.space.toWorld, body.feet);
    body.groundVelocity = motion
      ? maps.turn(body.space.fromWorld, maps.apply(motion, feet).sub(feet)).divideScalar(TICK)
      : null;
  }

  advance(props: readonly Prop[]): void {
    const { body, world } = this;
    const moving = world.solids.filter((solid) => solid.motion);
    for (let share = 0; share < 1 - 1e-9; ) {
      const speed =
        body.velocity.length() + (body.groundVelocity?.length() ?? 0) + this.down.length() * TICK;
      const count = Math.ceil(
        (speed * TICK * (1 - share)) / (0.5 * body.radius * body.scale) - 1e-9,
      );
      const part = (1 - share) / Math.min(Math.max(count, 1), MOST_SUBSTEPS);
      const [{ faces, through, oneWay }, { pivot, centre }, { down, reach }] = [
        this.level(),
        body,
        this,
      ];
      const near = props.filter(
        (prop) =>
          prop.holder !== body &&
          prop.space === body.space &&
          prop.pivot.distanceTo(centre) < reach + prop.reach,
      );
      const loose = [
        ...world.gather(moving, body.space, centre, reach, through),
        ...near.flatMap((prop) => prop.faces()),
      ];
      const fell = body.move(part * TICK, down, loose, faces);
      // A door may squeeze it, but never through the level's own walls.
      if (loose.length && firstCrossed(faces, centre, body.centre))
        body.shift(pivot.clone().sub(body.pivot));
      if (oneWay) body.keepInFront(oneWay.entry);
      body.cross(world.passages, pivot, share, share + part, fell ? down : null);
      body.noticeExit(this.down);
      share += part;
    }
  }

  /** Move at once by an offset in its own frame, outside any tick. Gives the passages taken. */
  walkBy(offset: Vector3): Passage[] {
    const { body } = this;
    const count = Math.min(Math.ceil(offset.length() / (0.5 * body.radius)), MOST_SUBSTEPS);
    const taken: Passage[] = [];
    for (let part = 0; part < count; part++) {
      const [{ pivot }, step] = [body, maps.turn(body.pose, offset).divideScalar(count)];
      const hops = body.hops.length;
      body.stepBy(
        step,
        step.length() / (body.settings.speed * body.scale),
        this.down,
        this.level().faces,
      );
      body.cross(this.world.passages, pivot, 1, 1);
      body.noticeExit(this.down);
      taken.push(...body.hops.slice(hops).map((hop) => hop.passage));
    }
    return taken;
  }

  /** What stands still round it, with the rims of the open portals that it is on its way into. */
  private level(): { faces: readonly Face[]; through: readonly Passage[]; oneWay: Passage | null } {
    const { body } = this;
    const [oneWay, { centre, pivot }] = [body.oneWayExit(this.world.passages), body];
    const { faces, through } = this.world.around(body.space, centre, this.reach, pivot, oneWay);
    const rims: Face[] = [];
    for (const passage of through.filter((each) => !each.warp)) {
      const { entry, entryKey } = passage;
      const gap = maps.heightAbove(entry.plane, centre) - body.extent(entry.normal);
      if (gap >= -RIM) body.beside.delete(entryKey);
      if (gap >= body.radius * body.scale || body.beside.has(entryKey)) continue;
      if (passage.admits(pivot, body.toCentre)) rims.push(...rim(entry));
      else if (gap < -RIM) body.beside.add(entryKey);
    }
    return { faces: rims.length ? [...rims, ...faces] : faces, through, oneWay };
  }
}

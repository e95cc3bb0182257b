/** How a character meets the level: it slides along walls, stands on ground and climbs stairs. */

import { type Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import type { Face } from "../geometry/triangles";
import { Body, type BodyShape } from "./body";
import { deepest, type Ground, ground, type Penetration, tread } from "./triangleSoup";

/** A gap or an overlap this small, in metres, is safely more than rounding. */
export const SKIN = 3e-3;
/** The fastest that the feet follow a step, in walking speeds. */
const STEPPING = 1.5;
/** Where a blocked character feels for a tread, in radii ahead, and how far that must be clear. */
const [TREAD_PROBES, TREAD_HEADROOM] = [Array.from({ length: 10 }, (_, n) => 0.05 + 0.1 * n), 1.5];
const RING = [0, 1, 2, 3, 4, 5].map(
  (n) => new Vector3(Math.cos((n * Math.PI) / 3), Math.sin((n * Math.PI) / 3), 0),
);

/** In metres and seconds at scale one, with `steepest` in radians. */
export interface CharacterSettings {
  readonly speed: number;
  readonly jumpHeight: number;
  readonly stepHeight: number;
  readonly steepest: number;
}

/** The level unit direction of a way. */
const across = (way: Vector3, up: Vector3) => way.clone().projectOnPlane(up).normalize();

/** A capsule that starts one step above the feet, held up by a probe. Z is up and it faces +Y. */
export abstract class WalkingCapsule extends Body {
  readonly standingHeight: number;
  height: number;
  readonly localFeet: Vector3;
  grounded = false;
  /** The object that it stands on. */
  groundOwner = -1;
  /** Whether the feet are above the ground, on their way down or with the capsule on an edge. */
  private isRaised = false;

  constructor(
    key: number,
    pose: Matrix4,
    space: Space,
    shape: BodyShape,
    readonly settings: CharacterSettings,
  ) {
    super(key, pose, space, shape);
    this.height = this.standingHeight = shape.corners[1][2] - shape.corners[0][2];
    this.localFeet = this.localCentre.clone().setZ(shape.corners[0][2]);
  }

  get feet(): Vector3 {
    return maps.apply(this.pose, this.localFeet);
  }

  /** The centres of the spheres that it collides as, from the lowest up. */
  spheres(
    low = this.settings.stepHeight + this.radius,
    high = this.height - this.radius,
  ): Vector3[] {
    const { x, y, z } = this.localFeet;
    return [0, 1, 2, 3, 4].map((n) =>
      new Vector3(x, y, z + low + ((high - low) * n) / 4).applyMatrix4(this.pose),
    );
  }

  extent(up: Vector3): number {
    return (
      Math.abs(maps.column(this.pose, 2).dot(up)) * (this.height / 2 - this.radius) +
      this.radius * this.scale
    );
  }

  /** The feet stay where they are. */
  protected setHeight(height: number): void {
    this.height = height;
    this.localCentre = this.localFeet.clone().setZ(this.localFeet.z + height / 2);
  }

  protected hasHeadroom(faces: readonly Face[]): boolean {
    const head = this.spheres(this.height - this.radius, this.standingHeight - this.radius).slice(
      1,
    );
    return !deepest(faces, head, 0.98 * this.radius * this.scale);
  }

  /** Settle after moving by `offset`. What is `loose` may push it, and the level has the last word. */
  protected collide(
    dt: number,
    up: Vector3,
    offset: Vector3,
    loose: readonly Face[],
    level: readonly Face[],
    weighs: boolean,
  ): void {
    if (loose.length) {
      this.slide(up, level, Infinity);
      this.slide(up, loose, 0.6 * this.radius * this.scale);
    }
    const most = STEPPING * Math.max(this.settings.speed * this.scale, this.velocity.length()) * dt;
    const climbed = this.slideOrClimb(up, level, offset, most);
    this.stand(
      up,
      loose.length ? [...loose, ...level] : level,
      level,
      most + Math.max(0, -offset.dot(up)),
      climbed,
      weighs,
    );
  }

  /** Push the capsule out of the faces by at most `limit`, and give what it has met. */
  protected slide(
    up: Vector3,
    faces: readonly Face[],
    limit: number,
    moved?: Vector3,
  ): Penetration[] {
    const contacts: Penetration[] = [];
    const retreats = moved?.lengthSq() ? [0.25, 0.25, 0.5] : [];
    for (let [tries, most] = [0, limit]; tries < 6 && most > 0; tries++) {
      const contact = deepest(faces, this.spheres(), this.radius * this.scale);
      if (!contact) break;
      let { normal, depth } = contact;
      const level = normal.clone().projectOnPlane(up);
      const share = level.length();
      if (this.grounded && share > 0.2) {
        // Pushed straight out, a player would creep up steep slopes and under low beams.
        [normal, depth] = [level.divideScalar(share), depth / share];
        contacts.push(contact);
      } else if (
        this.grounded &&
        moved &&
        retreats.length &&
        normal.dot(up) > 0 &&
        depth > SKIN * this.scale
      ) {
        // From on top of a ledge, only the move tells which way its edge is.
        contacts.push({
          ...contact,
          normal: up.clone().addScaledVector(across(moved, up), -0.2).normalize(),
        });
        this.shift(moved, -(retreats.pop() ?? 0));
        continue;
      }
      this.pushOut(normal, Math.min(depth, most));
      most -= depth;
    }
    return contacts;
  }

  /** How far the capsule must rise to be clear of a point that it overlaps. */
  private liftOff({ normal, depth }: Penetration, up: Vector3): number {
    const radius = this.radius * this.scale;
    const above = (radius - depth) * normal.dot(up);
    return Math.sqrt(Math.max(radius ** 2 - (radius - depth) ** 2 + above ** 2, 0)) - above;
  }

  private ring(share: number): Vector3[] {
    return RING.map((way) =>
      this.feet.addScaledVector(maps.turn(this.pose, way), share * this.radius),
    );
  }

  /** Points at the height of the feet: round them, and on the way to each contact. */
  private treadProbes(contacts: readonly Penetration[], up: Vector3): Vector3[] {
    const ahead = ({ normal }: Penetration) =>
      TREAD_PROBES.map((share) =>
        this.feet.addScaledVector(across(normal, up), -share * this.radius * this.scale),
      );
    return [...this.ring(0.45), ...contacts.flatMap(ahead)];
  }

  /** Slide along what is in the way, or rise over it by at most `most` if it is stairs. */
  private slideOrClimb(up: Vector3, level: readonly Face[], moved: Vector3, most: number): number {
    const [wanted, velocity] = [this.pose, this.velocity];
    const contacts = this.slide(up, level, Infinity, moved);
    if (!contacts.length) return 0;
    const [step, { scale }] = [this.settings.stepHeight + SKIN, this];
    const limits = [
      step * scale,
      (step + TREAD_HEADROOM * this.radius) * scale,
      Math.cos(this.settings.steepest),
    ] as const;
    const pushedBack = (lift: number) => {
      [this.pose, this.velocity] = [wanted, velocity];
      this.shift(up, lift);
      const start = this.pivot;
      this.slide(up, level, Infinity, moved);
      return this.pivot.sub(start);
    };
    const [probes, blocked] = [this.treadProbes(contacts, up), [this.pose, this.velocity] as const];
    const low = this.pivot.sub(maps.column(wanted, 3));
    for (let [height, tries] = [0, 0]; tries < 16; tries++) {
      const rise = tread(
        level,
        probes.map((probe) => probe.clone().addScaledVector(up, height)),
        up,
        ...limits,
      );
      if (!rise) break;
      height += rise;
      const high = pushedBack(height);
      const gain = low.clone().sub(high);
      // Not a wall beside the stairs, nor one that has a skirting board.
      if (gain.length() <= 0.02 * low.length() || high.lengthSq() >= low.lengthSq()) continue;
      const edges = contacts.filter(
        ({ normal }) => across(normal, up).dot(gain) > 0.7 * gain.length(),
      );
      if (!edges.length) continue;
      const lift = Math.min(Math.max(...edges.map((edge) => this.liftOff(edge, up))), height, most);
      pushedBack(lift);
      // Or the next sub-step would not press on, and would sink back.
      this.velocity = velocity;
      return lift;
    }
    [this.pose, this.velocity] = blocked;
    return 0;
  }

  /** Find the ground, and move the feet towards it by at most `limit` less `climbed`. */
  private stand(
    up: Vector3,
    faces: readonly Face[],
    level: readonly Face[],
    limit: number,
    climbed: number,
    weighs: boolean,
  ): void {
    const wasRaised = this.isRaised && this.grounded;
    this.isRaised = climbed > 0;
    if (!this.grounded && this.velocity.dot(up) > 1e-3 * this.settings.speed * this.scale) return;
    const step = this.settings.stepHeight * this.scale;
    const below = this.grounded && weighs ? step : 0;
    const highest = (points: Vector3[]): Ground | null =>
      ground(faces, points, up, step, below, Math.cos(this.settings.steepest));
    const found = highest([this.feet]) ?? highest(this.ring(0.7));
    const [rise, most] = climbed
      ? [Math.max(found?.rise ?? 0, 0), limit - climbed]
      : [found?.rise, limit];
    [this.grounded, this.groundOwner] = [rise !== undefined, found?.owner ?? -1];
    if (rise !== undefined && rise >= (wasRaised ? 0 : -most)) {
      this.shift(up, Math.min(rise, most));
    } else if (rise !== undefined || (wasRaised && weighs)) {
      const edge = this.sink(up, level, Math.min(-(rise ?? -most), most));
      this.isRaised = !!edge || rise === undefined || rise < -most;
      if (rise === undefined && edge) this.grounded = !!highest(this.treadProbes([edge], up));
    }
    if (this.grounded) this.velocity = this.velocity.clone().projectOnPlane(up);
  }

  /** Go down, but no further than until the capsule rests on something, which is given. */
  private sink(up: Vector3, level: readonly Face[], depth: number): Penetration | null {
    this.shift(up, -depth);
    const edge = deepest(level, this.spheres(), this.radius * this.scale);
    const slant = edge?.normal.dot(up) ?? 1;
    if (!edge || slant <= -0.02 || slant >= 0.999) return null;
    // Beside a riser, nothing tells how far up its edge is.
    this.shift(up, slant > 0.02 ? Math.min(this.liftOff(edge, up), depth) : depth);
    return edge;
  }
}

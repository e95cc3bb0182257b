/** The character controller: how the player and followers are steered, fall and turn upright. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import type { Face } from "../geometry/triangles";
import type { Opening } from "../portals/opening";
import type { Passage, Passages } from "../portals/passage";
import { TERMINAL } from "./body";
import { deepest, firstCrossed, ground } from "./triangleSoup";
import { SKIN, WalkingCapsule } from "./walkingCapsule";

/** Radians a second at which a tilted player turns upright, and the rate at which a skew wears off. */
const [RIGHTING, SKEW_DECAY] = [4, 8];
/** Changes of speed in walking speeds a second, and the speed of flight in walking speeds. */
const [AIR_CONTROL, BRAKING, FLYING] = [4, 12, 2];
/** The cosines of the greatest tilt at which it walks, and of the steepest exit that is a floor. */
const [NEARLY_UPRIGHT, FLOOR_LIKE] = [0.94, 0.7];
/** Who comes up out of a floor portal slower than this, in metres a second, comes to rest in it. */
const SLOWEST_SWING = 0.6;
const [CROUCHED_HEIGHT, CROUCHED_SPEED, CROUCH_SECONDS] = [5 / 9, 0.5, 0.25];

export const NO_INPUT = { forward: 0, right: 0, jump: false, pace: 1, rise: 0, crouch: false };

/** After a portal that tilts it, or drops it from a ceiling, it tumbles until it is upright. */
export class CharacterController extends WalkingCapsule {
  control = NO_INPUT;
  /** Held up until there is something below. */
  floating = false;
  /** Free of gravity, and going where the eye looks, `pitch` above level. */
  flying = false;
  pitch = 0;
  mayJump = true;
  /** That of the moving collider which it stands on. It is not part of `velocity`. */
  groundVelocity: Vector3 | null = null;
  /** The keys of the portals whose plane it lies across outside the outline. */
  readonly beside = new Set<number>();
  private crouch = 0;
  private isSettled = false;
  private hasCrossed = false;
  private isRighting = false;
  private isInverted = false;
  private tumbling: Passage | null = null;
  private fastest = 1;

  override get toCentre(): Vector3 {
    return this.tumbling ? new Vector3() : super.toCentre;
  }

  up(gravity: Vector3): Vector3 {
    return (gravity.lengthSq() ? gravity.clone().negate() : maps.column(this.pose, 2)).normalize();
  }

  turn(yaw: number): void {
    const turn = new Matrix4().makeRotationZ(yaw);
    this.change((pose) => maps.product(pose, turn));
    if (this.skew) this.skew = maps.product(maps.inverse(turn), this.skew, turn);
  }

  override put(pose: Matrix4, space: Space): void {
    super.put(pose, space);
    this.groundVelocity = this.tumbling = null;
    this.hasCrossed = this.isInverted = this.isSettled = this.grounded = false;
  }

  protected override teleport(step: Matrix4): void {
    super.teleport(step);
    this.hasCrossed = true;
    this.beside.clear();
    if (this.groundVelocity) this.groundVelocity = maps.turn(step, this.groundVelocity);
  }

  /** It also turns to face what it was looking at, unless only its feet go through the face. */
  protected override refract(entryToExit: Matrix4, normal: Vector3): Matrix4 {
    const own = maps.column(this.pose, 2);
    if (Math.abs(own.dot(normal)) > 0.7 * this.scale) return super.refract(entryToExit, normal);
    const seen = maps.product(entryToExit, this.pose);
    const { x, y } = maps.turn(maps.inverse(this.pose), maps.column(seen, 1));
    const turn = new Matrix4().makeRotationAxis(own.normalize(), Math.atan2(-x, y));
    const step = maps.product(super.refract(entryToExit, normal), maps.about(this.pivot, turn));
    this.velocity = maps.turn(maps.inverse(turn), this.velocity);
    this.skew = maps.product(
      maps.inverse(maps.product(step, this.pose)),
      seen,
      this.skew ?? maps.IDENTITY,
    );
    return step;
  }

  /** Change the posture and the velocity by its own will, once a tick. */
  steer(dt: number, gravity: Vector3, faces: readonly Face[], passages: Passages): void {
    const [up, { scale, settings, control }] = [this.up(gravity), this];
    if (!this.isSettled) {
      this.grounded ||= !!ground(
        faces,
        [this.feet],
        up,
        settings.stepHeight * scale,
        1e-3 * scale,
        Math.cos(settings.steepest),
      );
      this.isSettled = true;
    }
    this.isInverted &&= this.staysInverted(gravity, faces, passages);
    if (!this.isInverted) this.right(up, dt);
    if (this.skew) {
      const rest = this.skew.elements.map(
        (value, n) => (value - maps.IDENTITY.elements[n]) * Math.exp(-SKEW_DECAY * dt),
      );
      const skew = new Matrix4().fromArray(
        rest.map((value, n) => value + maps.IDENTITY.elements[n]),
      );
      this.skew = Math.max(...rest.map(Math.abs)) > 1e-3 ? skew : undefined;
    }
    if (this.flying) this.fly(up);
    else this.walk(dt, gravity, up);
    const crouches = control.crouch && !this.flying;
    if (crouches || (this.crouch && this.hasHeadroom(faces))) {
      this.crouch = Math.min(
        Math.max(this.crouch + ((crouches ? 1 : -1) * dt) / CROUCH_SECONDS, 0),
        1,
      );
      const full = this.standingHeight;
      const lowest = Math.max(CROUCHED_HEIGHT * full, settings.stepHeight + 2 * this.radius);
      this.setHeight(full + (lowest - full) * this.crouch ** 2 * (3 - 2 * this.crouch));
    }
  }

  private walk(dt: number, gravity: Vector3, up: Vector3): void {
    const { control, settings, scale } = this;
    const speed = settings.speed * scale;
    let rise = this.velocity.dot(up);
    const level = this.velocity.clone().projectOnPlane(up);
    const forward = maps
      .turn(maps.rotation(this.toUpright(up)), maps.column(this.pose, 1))
      .normalize();
    const wish = forward
      .clone()
      .cross(up)
      .multiplyScalar(control.right)
      .addScaledVector(forward, control.forward);
    wish.multiplyScalar(
      (speed * control.pace * (1 + (CROUCHED_SPEED - 1) * this.crouch)) /
        Math.max(wish.length(), 1),
    );
    this.fastest = Math.max(this.fastest, control.pace);
    if (this.grounded || !gravity.lengthSq()) {
      const change = wish.distanceTo(level);
      const isFlung = level.length() > speed * this.fastest * 1.01;
      level.lerp(wish, isFlung && change ? Math.min(1, (BRAKING * speed * dt) / change) : 1);
    } else if (wish.lengthSq()) {
      // In the air the player can steer, but keeps what speed they came with.
      const [way, most] = [wish.clone().normalize(), Math.max(level.length(), wish.length())];
      const lacking = Math.max(wish.length() - level.dot(way), 0);
      level.addScaledVector(way, Math.min(lacking, AIR_CONTROL * speed * dt)).clampLength(0, most);
    }
    if (this.grounded && control.jump && this.mayJump)
      rise = Math.sqrt(2 * gravity.length() * settings.jumpHeight * scale);
    if (rise > 1e-3 * speed) this.grounded = false;
    this.velocity = level.addScaledVector(up, rise);
  }

  private fly(up: Vector3): void {
    const { forward, right, rise, jump, pace } = this.control;
    const wish = maps
      .turn(this.pose, new Vector3(right, forward * Math.cos(this.pitch), 0))
      .divideScalar(this.scale);
    wish.addScaledVector(up, forward * Math.sin(this.pitch) + Math.min(rise + +jump, 1));
    this.velocity = wish.multiplyScalar(
      (FLYING * this.settings.speed * pace * this.scale) / Math.max(wish.length(), 1),
    );
    this.grounded = false;
  }

  /** The shortest turn that would right the body. Upside down, a roll keeps the heading. */
  private toUpright(up: Vector3): Vector3 {
    const own = maps.column(this.pose, 2).normalize();
    const axis = own.clone().cross(up);
    const tilt = Math.atan2(axis.length(), own.dot(up));
    return tilt < 1e-9
      ? new Vector3()
      : (tilt < Math.PI - 1e-3 ? axis : maps.column(this.pose, 1)).setLength(tilt);
  }

  private right(up: Vector3, dt: number): void {
    const turn = this.toUpright(up);
    this.isRighting = turn.length() > RIGHTING * dt;
    if (turn.lengthSq())
      this.pose = maps
        .rotation(turn.clampLength(0, RIGHTING * dt))
        .multiply(this.pose)
        .copyPosition(this.pose);
  }

  /** One who has come up feet first, and will fall back, turns only with the time and room to finish. */
  private staysInverted(gravity: Vector3, faces: readonly Face[], passages: Passages): boolean {
    if (!this.tumbling || this.flying || !gravity.lengthSq()) return false;
    const onward = passages.enteredAt(this.space, this.tumbling.entryKey);
    const [exit, up, pull, { pivot }] = [
      (onward ?? this.tumbling).entry,
      this.up(gravity),
      gravity.length(),
      this,
    ];
    if (exit.normal.dot(up) < FLOOR_LIKE || !exit.covers(pivot)) return false;
    const [spheres, radius, rise] = [
      this.spheres(),
      this.radius * this.scale,
      this.velocity.dot(up),
    ];
    const swings = !!onward && !this.control.forward && !this.control.right;
    if (maps.heightAbove(exit.plane, spheres[4]) < radius) return swings || rise > 0;
    if (!swings) return false;
    const turn = this.toUpright(up);
    const height = Math.max(maps.heightAbove(exit.plane, pivot), 0) / exit.normal.dot(up);
    if ((rise + Math.sqrt(rise * rise + 2 * pull * height)) / pull < turn.length() / RIGHTING)
      return true;
    const swept = [1, 2, 3, 4, 5, 6, 7, 8].flatMap((tenths) => {
      const turned = maps.about(pivot, maps.rotation(turn.clone().multiplyScalar(tenths / 10)));
      return spheres.map((sphere) => maps.apply(turned, sphere));
    });
    return !!deepest(faces, swept, radius);
  }

  /** Advance by a time in which it covers less than half its radius. Says whether gravity pulled. */
  move(dt: number, gravity: Vector3, loose: readonly Face[], level: readonly Face[]): boolean {
    const [up, start] = [this.up(gravity), this.pivot];
    const weighs = gravity.lengthSq() > 0 && !this.flying;
    if (this.groundVelocity && this.grounded) this.shift(this.groundVelocity, dt);
    if (this.grounded) this.velocity = this.velocity.clone().projectOnPlane(up);
    this.leaveGround();
    const offset = this.velocity.clone().multiplyScalar(dt);
    const falls =
      weighs &&
      !this.grounded &&
      this.velocity.dot(up) > -TERMINAL * Math.sqrt(this.scale * this.unit);
    if (falls) {
      offset.addScaledVector(gravity, (dt * dt) / 2);
      this.velocity = this.velocity.clone().addScaledVector(gravity, dt);
    }
    this.shift(offset);
    if (this.tumbling) this.tumble(start, up, level, (this.back ?? this.tumbling).entry);
    else this.collide(dt, up, offset, loose, level, weighs);
    return falls && !this.grounded;
  }

  /** Take a step at once, as real feet have. */
  stepBy(offset: Vector3, dt: number, gravity: Vector3, level: readonly Face[]): void {
    const { velocity } = this;
    this.shift(offset);
    if (!this.tumbling)
      this.collide(dt, this.up(gravity), offset, [], level, gravity.lengthSq() > 0 && !this.flying);
    this.velocity = velocity;
  }

  /** It keeps the speed of a lift that it leaves. */
  private leaveGround(): void {
    if (this.grounded || !this.groundVelocity) return;
    this.velocity = this.velocity.clone().add(this.groundVelocity);
    this.groundVelocity = null;
  }

  /** Whether the feet have come out of a portal overhead, and the rest has yet to. */
  private hangs(exit: Opening, up: Vector3): boolean {
    return exit.normal.dot(up) < -0.3 && maps.heightAbove(exit.plane, this.spheres()[4]) < 0;
  }

  /** After a sub-step, begin or stop tumbling if it has gone through a portal. */
  noticeExit(gravity: Vector3): void {
    if (this.hasCrossed && this.back && !this.back.warp) {
      const [up, exit, own] = [
        this.up(gravity),
        this.back.entry,
        maps.column(this.pose, 2).normalize(),
      ];
      const isTilted = own.dot(up) < NEARLY_UPRIGHT;
      this.tumbling = isTilted || this.hangs(exit, up) ? this.back : null;
      this.isInverted =
        isTilted && own.dot(exit.normal) < -0.9 && exit.normal.dot(up) >= FLOOR_LIKE;
      if (this.tumbling) {
        // Feet on the threshold are in a surface, whose side rounding would choose.
        this.shift(exit.wayInside(this.pivot, SKIN * this.scale));
        [this.isRighting, this.grounded] = [true, false];
      }
    }
    this.hasCrossed = false;
  }

  /** The feet cross no surface, and the rest is drawn out to their side. */
  private tumble(start: Vector3, up: Vector3, level: readonly Face[], exit: Opening): void {
    this.grounded = false;
    const [most, top] = [0.5 * this.radius * this.scale, this.spheres()[4]];
    const inExit = maps.heightAbove(exit.plane, start) >= 0 && exit.covers(this.pivot, 2 * most);
    // Turning upright may swing the body against the rim, but not back through.
    const slowest = SLOWEST_SWING * Math.sqrt(this.scale * this.unit);
    const isHeld = inExit && !(this.isInverted && this.velocity.dot(exit.normal) < -slowest);
    if (isHeld) this.keepInFront(exit);
    let wayOut = firstCrossed(level, this.pivot, top)?.normal;
    if (inExit && maps.heightAbove(exit.plane, top) < exit.grain && !exit.covers(top))
      wayOut = exit.normal;
    if (!wayOut) this.slide(up, level, most);
    else if (!firstCrossed(level, start, this.pivot)) this.pushOut(wayOut, most);
    if (isHeld) this.keepInFront(exit);
    for (
      let tries = 0, hit = firstCrossed(level, start, this.pivot);
      hit;
      hit = firstCrossed(level, start, this.pivot)
    ) {
      if (tries++ === 4) this.shift(start.clone().sub(this.pivot));
      else this.pushOut(hit.normal, hit.depth + SKIN * this.scale);
      this.grounded ||= hit.normal.dot(up) >= Math.cos(this.settings.steepest);
      if (tries > 4) break;
    }
    if (
      !this.isRighting &&
      !wayOut &&
      !this.hangs(exit, up) &&
      !deepest(level, this.spheres(), 1.5 * most)
    )
      this.tumbling = null;
  }
}

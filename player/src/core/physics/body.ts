/** What all moving things share: a pose, and its way through portals in each tick. */

import { Matrix4, Quaternion, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Space } from "../geometry/spaces";
import { follow } from "../portals/crossing";
import { type Opening, RIM } from "../portals/opening";
import type { Passage, Passages } from "../portals/passage";

export const TICK = 1 / 60;
/** Portals may make a body this many times larger or smaller than it began, and no more. */
const MOST_SCALE = 100;
/** Gravity speeds nothing up further, in metres a second. */
export const TERMINAL = 60;

export interface BodyShape {
  readonly corners: readonly (readonly number[])[];
  readonly radius: number;
  readonly carriesGravity: boolean;
}

/** A crossing in this tick, after a share of it, and the map from the tick's start to after it. */
export interface Hop {
  readonly passage: Passage;
  readonly share: number;
  readonly startToHere: Matrix4;
}

export interface BodyState {
  readonly matrix: Matrix4;
  readonly space: Space;
  readonly back: Passage | null;
  readonly skew?: Matrix4;
}

/** `pose` has the pivot as its origin, and the scale that portals have given. It is never changed. */
export abstract class Body {
  /** The scale that it began with: the length of a metre. */
  readonly unit: number;
  /** Half of its least thickness. This and the next two are in its own frame. */
  readonly radius: number;
  localCentre: Vector3;
  readonly localReach: number;
  velocity = new Vector3();
  /** How portals have turned its gravity, if it carries that along. */
  tilt: Matrix4 | null;
  /** The way back through the last portal, while it stands in the exit or within `leash` of it. */
  back: Passage | null = null;
  leash = 0;
  /** How a warp's face has distorted what it sees, in its own frame. */
  skew: Matrix4 | undefined;
  hops: Hop[] = [];
  private atStart!: BodyState;

  /** `key` is that of its object, or -1. */
  constructor(
    readonly key: number,
    public pose: Matrix4,
    public space: Space,
    shape: BodyShape,
  ) {
    const [low, high] = shape.corners.map((corner) => new Vector3(...corner));
    this.unit = maps.scaleOf(pose);
    this.radius = shape.radius;
    this.localCentre = low.clone().lerp(high, 0.5);
    this.localReach = low.distanceTo(high) / 2;
    this.tilt = shape.carriesGravity ? new Matrix4() : null;
    this.beginTick();
  }

  get pivot(): Vector3 {
    return maps.column(this.pose, 3);
  }

  get scale(): number {
    return maps.scaleOf(this.pose);
  }

  get centre(): Vector3 {
    return maps.apply(this.pose, this.localCentre);
  }

  /** From the pivot to the point that decides whether it goes in at a door. */
  get toCentre(): Vector3 {
    return maps.turn(this.pose, this.localCentre);
  }

  /** The map of the portals that it has taken in this tick. */
  get startToEnd(): Matrix4 {
    return this.hops.at(-1)?.startToHere ?? maps.IDENTITY;
  }

  /** How far it reaches below its centre, if this unit direction is up. */
  abstract extent(up: Vector3): number;

  down(gravity: Vector3): Vector3 {
    return this.tilt ? maps.turn(this.tilt, gravity) : gravity;
  }

  shift(way: Vector3, times = 1): void {
    this.pose = this.pose.clone().setPosition(this.pivot.addScaledVector(way, times));
  }

  /** Move along a unit direction, and lose any velocity against it. */
  pushOut(normal: Vector3, distance: number): void {
    this.shift(normal, distance);
    this.velocity = this.velocity
      .clone()
      .addScaledVector(normal, -Math.min(this.velocity.dot(normal), 0));
  }

  keepInFront(opening: Opening): void {
    const lacking = opening.clearance(this.pivot).length();
    if (lacking) this.pushOut(opening.normal, lacking);
  }

  /** Start again from rest, somewhere else. */
  put(pose: Matrix4, space: Space): void {
    [this.pose, this.space, this.velocity, this.back, this.skew] = [
      pose,
      space,
      new Vector3(),
      null,
      undefined,
    ];
    this.beginTick();
  }

  beginTick(): void {
    this.hops = [];
    this.atStart = { matrix: this.pose, space: this.space, back: this.back, skew: this.skew };
  }

  /** The way back, if it stands in the exit of a link that only leads here. */
  oneWayExit(passages: Passages): Passage | null {
    const { back } = this;
    if (!back || passages.enteredAt(this.space, back.entryKey) || !this.standsIn(back.entry))
      return null;
    return passages.enteredAt(back.exitSpace, back.exitKey)?.exitKey === back.entryKey
      ? back
      : null;
  }

  /** Take it through what its pivot has entered since it was at `last`, between two shares of the tick. */
  cross(
    passages: Passages,
    last: Vector3,
    began: number,
    now: number,
    gravity: Vector3 | null = null,
  ): void {
    let [start, share] = [last, began];
    for (;;) {
      const route = follow(passages, this.space, start, this.pivot, null, this.toCentre, 1);
      const [passage] = route.hops;
      if (!passage) break;
      const before = maps.heightAbove(passage.entry.plane, start);
      const done =
        Math.max(before / (before - maps.heightAbove(passage.entry.plane, this.pivot)), 0) || 0;
      const flown = this.pivot.sub(start).multiplyScalar(1 - Math.min(done, 1));
      share += (now - share) * Math.min(done, 1);
      start = this.pivot.sub(flown).applyMatrix4(passage.entryToExit);
      start.add(passage.exit.clearance(start));
      const step = this.take(passage, route.unfoldedToWorld, share);
      if (gravity && !passage.warp && !this.tilt) {
        this.correctFall(maps.turn(step, gravity).sub(gravity), maps.turn(step, flown));
      }
      if (this.hops.length > 64) break;
    }
    const exit = this.back?.entry;
    const height = exit ? maps.heightAbove(exit.plane, this.pivot) : 0;
    if (exit && !this.standsIn(exit) && !(height >= 0 && height < this.leash * this.scale))
      this.back = null;
  }

  /** Go through a passage by a map. Gives the map that was applied, which keeps the scale in range. */
  take(passage: Passage, map: Matrix4, share: number): Matrix4 {
    let step = passage.warp ? this.refract(map, passage.entry.normal) : map;
    const wanted = (this.scale / this.unit) * maps.scaleOf(step);
    const less = Math.min(Math.max(wanted, 1 / MOST_SCALE), MOST_SCALE) / wanted;
    if (Math.abs(less - 1) > 1e-3)
      step = maps.product(step, maps.about(this.pivot, new Matrix4().makeScale(less, less, less)));
    this.teleport(step);
    [this.space, this.back] = [passage.exitSpace, passage.wayBack];
    this.hops.push({ passage, share, startToHere: maps.product(step, this.startToEnd) });
    return step;
  }

  protected teleport(step: Matrix4): void {
    this.pose = maps.product(step, this.pose);
    this.velocity = maps.turn(step, this.velocity);
    if (this.tilt) this.tilt = maps.withoutScale(maps.product(step, this.tilt));
  }

  /** What a warp's face does to a body, which keeps its shape: the map only moves it. */
  protected refract(entryToExit: Matrix4, _normal: Vector3): Matrix4 {
    this.velocity = maps.turn(entryToExit, this.velocity).setLength(this.velocity.length());
    return maps.translation(maps.apply(entryToExit, this.pivot).sub(this.pivot));
  }

  /** Take back the work that the entry's gravity, wrong by `error`, has done past the exit. */
  private correctFall(error: Vector3, flown: Vector3): void {
    const size = error.length();
    if (size < 1e-4) return;
    const way = error.divideScalar(size);
    const speed = this.velocity.dot(way);
    const truly =
      Math.sign(speed) * Math.sqrt(Math.max(speed * speed - 2 * size * flown.dot(way), 0));
    this.velocity = this.velocity.clone().addScaledVector(way, truly - speed);
  }

  private standsIn(exit: Opening): boolean {
    const { centre, scale } = this;
    const gap = maps.heightAbove(exit.plane, centre) - this.extent(exit.normal);
    const isInFront = maps.heightAbove(exit.plane, this.pivot) >= 0;
    return (
      isInFront &&
      gap < RIM + 0.5 * this.radius * scale &&
      exit.covers(centre, this.localReach * scale)
    );
  }

  /**
   * After a share of the tick. The blend is made on the near side and then taken through the
   * portals, so it is never between the two ends of a teleport.
   */
  at(share: number): BodyState {
    const { atStart } = this;
    if (share >= 1 || atStart.matrix === this.pose)
      return { matrix: this.pose, space: this.space, back: this.back, skew: this.skew };
    const end = maps.inverse(this.startToEnd).multiply(this.pose);
    const done = this.hops.findLast((hop) => hop.share <= share);
    const matrix = maps.product(
      done?.startToHere ?? maps.IDENTITY,
      blend(atStart.matrix, end, share),
    );
    // Rounding must not choose the side of a plane that the pivot is on.
    for (const opening of [
      done?.passage.exit,
      this.hops.find((hop) => hop.share > share)?.passage.entry,
    ]) {
      if (opening) matrix.premultiply(maps.translation(opening.clearance(maps.column(matrix, 3))));
    }
    if (done)
      return { matrix, space: done.passage.exitSpace, back: done.passage.wayBack, skew: this.skew };
    return { ...atStart, matrix, skew: this.hops.length ? atStart.skew : this.skew };
  }

  /** Change its pose at once, with no way in between, as the mouse does. */
  protected change(how: (pose: Matrix4) => Matrix4): void {
    const isStill = this.atStart.matrix === this.pose;
    this.pose = how(this.pose);
    this.atStart = { ...this.atStart, matrix: isStill ? this.pose : how(this.atStart.matrix) };
  }
}

/** A share of the way between two matrices, turning the short way. */
export function blend(from: Matrix4, to: Matrix4, share: number): Matrix4 {
  const [a, b] = [from, to].map((matrix) => {
    const parts = [new Vector3(), new Quaternion(), new Vector3()] as const;
    matrix.decompose(...parts);
    return parts;
  });
  return new Matrix4().compose(
    a[0].lerp(b[0], share),
    a[1].slerp(b[1], share),
    a[2].lerp(b[2], share),
  );
}

/** The state of a run: its bodies stepped, and the level's objects kept where they are. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import { hitsAmong, type MeshFilter, Solid, type SolidMesh } from "../core/geometry/solids";
import { Space } from "../core/geometry/spaces";
import { Follower } from "../core/navigation/follower";
import { type Body, TICK } from "../core/physics/body";
import { CharacterController } from "../core/physics/character";
import { CharacterStep } from "../core/physics/characterStep";
import { CollisionWorld } from "../core/physics/collisionWorld";
import type { Grip } from "../core/physics/grip";
import { Prop } from "../core/physics/prop";
import type { PropWorld } from "../core/physics/propWorld";
import { follow } from "../core/portals/crossing";
import type { Portal } from "../core/portals/portalTable";
import type { Obstacles } from "../core/portals/rays";
import type { BodyJson } from "../level/format";
import type { Level, LevelObject } from "../level/level";
import { located, Snapshot } from "../poses/snapshot";
import { Movers } from "./movers";
import { SceneGraph } from "./sceneGraph";

/** How far below everything a body may fall before starting again, in its own units. */
const DROP = 20;
/** In metres: sound passes an object that is smaller than this every way. */
const SMALLEST_BARRIER = 0.6;

/** An animated traveller: its keyframes go on as if there were no portals, and `fold` follows those. */
interface Path {
  fold: Matrix4;
  place: Vector3;
  space: Space;
}

export class SimulatedObjects {
  readonly snapshot: Snapshot;
  readonly graph: SceneGraph;
  readonly movers: Movers;
  readonly world: CollisionWorld;
  readonly player: CharacterController;
  /** By the keys of their objects. A player with no object is -1. */
  readonly bodies = new Map<number, Body>();
  grip: Grip | null = null;
  ticks = 0;
  private readonly gravity: Vector3;
  private readonly followers: Follower[];
  private readonly rests = new Map<Body, Matrix4>();
  private readonly starts = new Map<Body, [Matrix4, Space, Matrix4 | null]>();
  private readonly solids = new Map<number, Solid>();
  private readonly portalsAtStart = new Map<number, Portal>();
  private readonly paths = new Map<number, Path>();

  constructor(
    readonly level: Level,
    private readonly propWorld: PropWorld | null,
  ) {
    this.snapshot = new Snapshot(level);
    this.graph = new SceneGraph(this.snapshot);
    this.gravity = new Vector3(...level.json.gravity);
    this.player = this.bind(level.json.player) as CharacterController;
    this.player.floating = true;
    const others = level.json.bodies.map((json) => this.bind(json));
    this.followers = others.flatMap((body) =>
      body instanceof CharacterController ? [new Follower(body)] : [],
    );
    for (const key of level.json.animated) {
      const { matrix, space } = this.snapshot.pose(key);
      this.paths.set(key, { fold: maps.IDENTITY, place: maps.column(matrix, 3), space });
    }
    for (const { key } of level.objects) {
      const portal = this.snapshot.portals.get(key);
      if (portal) this.portalsAtStart.set(key, portal);
    }
    this.movers = new Movers(level, this.graph, (key, matrix) => this.place(key, matrix));
    this.world = new CollisionWorld(this.readSolids(), this.snapshot.portals.passages.walkable);
    this.show(1);
    this.settle();
  }

  private bind(json: BodyJson): Body {
    const [key, inWorld] = [json.object ?? -1, new Matrix4().fromArray(json.pose)];
    const object = this.level.objects[key] as LevelObject | undefined;
    const sector = object?.sector ?? this.level.objects[this.level.json.camera ?? -1]?.sector ?? 0;
    const { matrix, space } = located(this.snapshot.portals.passages, sector, inWorld);
    const body = json.prop
      ? new Prop(key, matrix, space, json, json.prop)
      : new CharacterController(
          key,
          matrix,
          space,
          json,
          json.character ?? this.level.json.player.character,
        );
    this.bodies.set(key, body);
    this.setStart(body, matrix, space);
    if (object) this.rests.set(body, maps.inverse(inWorld).multiply(object.matrix));
    return body;
  }

  private readSolids(): Solid[] {
    const meshesOf = ({ key, parts }: LevelObject): SolidMesh[] =>
      parts.map(({ geometry, matrix, material, bounds }) => ({
        geometry,
        matrix,
        owner: key,
        isClear: material.isMasked || !material.isSeen || material.colours[3].some(Boolean),
        isBarrier: 2 * Math.max(...bounds.extents) >= SMALLEST_BARRIER * this.level.json.metre,
      }));
    const blocking = this.level.objects.filter(
      ({ json, parts }) => json.carrier === undefined && parts.length,
    );
    for (const object of blocking.filter(({ isMoving }) => isMoving)) {
      this.solids.set(object.key, new Solid(meshesOf(object), object.sector, true));
    }
    const still = blocking.filter(({ isMoving }) => !isMoving);
    const sectors = [...new Set(still.map(({ sector }) => sector))];
    const fixed = sectors.map(
      (own) =>
        new Solid(still.filter(({ sector }) => sector === own).flatMap(meshesOf), own, false),
    );
    return [...fixed, ...this.solids.values()];
  }

  /** The bodies that take part: all but those that are hidden. */
  get present(): Body[] {
    return [...this.bodies.values()].filter(
      (body) => body === this.player || !this.snapshot.hidden.has(body.key),
    );
  }

  get props(): Prop[] {
    return this.present.filter((body) => body instanceof Prop);
  }

  /** What a ray meets: the level, and any of some props. */
  obstacles(props: readonly Prop[] = [], wanted?: MeshFilter): Obstacles {
    return (space, start, end) => {
      const [wall] = hitsAmong(this.world.solids, space, start, end, wanted);
      const hits = props.flatMap(
        (prop) => (prop.space === space && prop.hit(start, wall?.point ?? end)) || [],
      );
      return hits.sort((a, b) => a.distance - b.distance)[0] ?? wall;
    };
  }

  stepOf(character: CharacterController): CharacterStep {
    return new CharacterStep(character, this.world, this.gravity);
  }

  /** Move every body on by one fixed step. `lead` may pull a held prop once all is in place. */
  tick(lead: () => void): void {
    const before = new Map([...this.solids.values()].map((solid) => [solid, solid.move]));
    this.ticks++;
    this.movers.show(this.ticks * TICK, (this.ticks - 1) * TICK);
    this.settle(before);
    const { present, props, player, world, grip } = this;
    for (const body of present) {
      if (this.hasFallen(body)) this.respawn(body);
    }
    for (const body of this.bodies.values()) body.beginTick();
    if (player.floating) {
      const far = player.centre.addScaledVector(
        player.up(player.down(this.gravity)),
        -1e4 * player.scale,
      );
      player.floating = !this.obstacles()(player.space, player.centre, far);
    }
    lead();
    for (const follower of this.followers) follower.steer(player);
    const characters = present.filter((body) => body instanceof CharacterController);
    const steps = characters.map((character) => this.stepOf(character));
    for (const step of steps) step.steer((owner) => this.solids.get(owner));
    if (props.length) this.propWorld?.tick(props, characters, world, this.gravity);
    for (const step of steps) step.advance(props);
    for (const follower of this.followers) follower.note(player);
    if (grip === this.grip) grip?.follow(grip.character.startToEnd, grip.prop.startToEnd);
    this.showBodies(1);
  }

  /** Have the portals and the solids catch up with their objects. With `before`, solids have speed. */
  settle(before?: Map<Solid, Matrix4>): void {
    const { snapshot, graph } = this;
    for (const solid of before ? this.solids.values() : []) solid.motion = null;
    for (const key of graph.touched) {
      const [move, isHidden] = [snapshot.move(this.level.objects[key]), snapshot.hidden.has(key)];
      const solid = this.solids.get(key);
      if (solid) {
        [solid.move, solid.isPresent] = [move, !isHidden && move.determinant() > 1e-12];
        const last = before?.get(solid);
        if (last && !last.equals(move) && last.determinant() > 1e-12)
          solid.motion = maps.product(move, maps.inverse(last));
      }
    }
    this.placePortals();
    graph.touched.clear();
    this.world.update(snapshot.portals.passages.walkable);
  }

  private placePortals(): void {
    const { snapshot } = this;
    for (const key of this.graph.touched) {
      const [first, now] = [this.portalsAtStart.get(key), snapshot.portals.get(key)];
      if (!first || !now) continue;
      const move = snapshot.move(this.level.objects[key]);
      const isHidden = snapshot.hidden.has(key) || move.determinant() < 1e-12;
      snapshot.portals.set(key, {
        ...now,
        isHidden,
        opening: isHidden || move === maps.IDENTITY ? first.opening : first.opening.moved(move),
      });
    }
  }

  /** Put the objects where they are after a share of the last tick. */
  show(share: number): void {
    const end = this.ticks * TICK;
    this.movers.show(end - (1 - share) * TICK, end - TICK);
    this.showBodies(share);
    this.placePortals();
  }

  private showBodies(share: number): void {
    for (const [body, rest] of this.rests) {
      const state = body.at(share);
      if (this.snapshot.poses.get(body.key)?.matrix === state.matrix && !state.skew) continue;
      this.snapshot.poses.set(body.key, state);
      this.graph.setWorld(body.key, maps.placed(state.matrix, state.space.toWorld).multiply(rest));
    }
  }

  private place(key: number, matrix: Matrix4): void {
    const [body, path] = [this.bodies.get(key), this.paths.get(key)];
    if (body) {
      const pose = maps.withoutScale(
        maps.product(matrix, maps.inverse(this.rests.get(body) as Matrix4)),
      );
      this.put(body, pose.scale(new Vector3().setScalar(body.scale)), body.space.sector);
    } else if (path) {
      const unfolded = maps.product(path.fold, this.graph.parentWorld(key), matrix);
      const route = follow(
        this.world.passages,
        path.space,
        path.place,
        maps.column(unfolded, 3).applyMatrix4(path.space.fromWorld),
      );
      const step = maps.product(route.space.toWorld, route.unfoldedToWorld, path.space.fromWorld);
      const links = route.hops.filter((hop) => !hop.warp);
      const world = links.length ? unfolded.premultiply(step) : unfolded;
      const pose = {
        ...located(this.world.passages, route.space.sector, maps.withoutScale(world)),
        back: links.at(-1)?.wayBack ?? this.snapshot.poses.get(key)?.back ?? null,
      };
      Object.assign(path, {
        fold: links.length ? maps.product(step, path.fold) : path.fold,
        place: maps.column(pose.matrix, 3),
        space: pose.space,
      });
      this.snapshot.poses.set(key, pose);
      this.graph.setWorld(key, world);
    } else {
      this.graph.setLocal(key, matrix);
    }
  }

  /** From rest, at a pose in the world. */
  put(body: Body, inWorld: Matrix4, sector: number): void {
    const { matrix, space } = located(this.world.passages, sector, inWorld);
    if (this.grip?.character === body || this.grip?.prop === body) this.letGo();
    body.put(matrix, space);
    if (body === this.player) for (const follower of this.followers) follower.forget();
    this.showBodies(1);
  }

  letGo(thrown?: Vector3): void {
    this.grip?.release(thrown);
    this.grip = null;
  }

  setStart(body: Body, pose: Matrix4, space: Space): void {
    this.starts.set(body, [pose, space, body.tilt]);
  }

  respawn(body: Body): void {
    const [pose, space, tilt] = this.starts.get(body) as [Matrix4, Space, Matrix4 | null];
    body.tilt = tilt;
    this.put(body, maps.placed(pose, space.toWorld), space.sector);
    this.player.floating ||= body === this.player;
  }

  private hasFallen(body: Body): boolean {
    const [down, start] = [
      body.down(this.gravity).clone().normalize(),
      this.starts.get(body)?.[0] as Matrix4,
    ];
    const depth = body.pivot.dot(down) - DROP * body.scale;
    if (body.space.warp || body.velocity.dot(down) <= 0 || depth < maps.column(start, 3).dot(down))
      return false;
    if (body instanceof CharacterController && body.flying) return false;
    const boxes = this.world.solids.flatMap(({ bounds }) =>
      maps.cornersOf(maps.boundsOf([bounds.min, bounds.max])),
    );
    return [...boxes, ...this.world.passages.everywhere.map(({ entry }) => entry.centre)].every(
      (point) => point.dot(down) < depth,
    );
  }

  /** The sector that an object is in now. */
  spaceOf(key: number): Space {
    const { carrier, sector } = this.level.objects[key].json;
    return Space.of(
      carrier === undefined ? (sector ?? 0) : this.snapshot.pose(carrier).space.sector,
    );
  }
}

/**
 * Props, stepped by Rapier. Each collides with its own carved `Surroundings`, and a filter keeps
 * apart all that only share coordinates.
 */

import RAPIER from "@dimforge/rapier3d-compat";
import { Matrix4, Quaternion, Vector3 } from "three";
import * as maps from "../geometry/maps";
import type { Solid } from "../geometry/solids";
import { TERMINAL, TICK } from "./body";
import type { CharacterController } from "./character";
import type { CollisionWorld, Surroundings } from "./collisionWorld";
import { Prop } from "./prop";

/** The most that a character pushes with, in newtons. */
const PUSH = 500;
const MOST_SUBSTEPS = 16;

interface Simulated {
  readonly rigid: RAPIER.RigidBody;
  scale: number;
  surroundings?: Surroundings;
}

type Owner = Prop | CharacterController | Solid | Surroundings;

function place(rigid: RAPIER.RigidBody, matrix: Matrix4): void {
  rigid.setTranslation(maps.column(matrix, 3), true);
  rigid.setRotation(new Quaternion().setFromRotationMatrix(maps.withoutScale(matrix)), true);
}

export class PropWorld {
  private readonly world = new RAPIER.World(new Vector3());
  private readonly events = new RAPIER.EventQueue(true);
  private readonly bodies = new Map<Prop | CharacterController, Simulated>();
  private readonly movers = new Map<Solid, RAPIER.RigidBody>();
  private readonly grounds = new Map<Surroundings, RAPIER.Collider>();
  private readonly owners = new Map<number, Owner>();
  private present = new Set<Owner>();
  private readonly hooks: RAPIER.PhysicsHooks = {
    filterContactPair: (a, b) => {
      const [first, second] = [this.owners.get(a), this.owners.get(b)] as Owner[];
      return this.meets(first, second) || this.meets(second, first)
        ? RAPIER.SolverFlags.COMPUTE_IMPULSE
        : null;
    },
    filterIntersectionPair: () => false,
  };

  /** Only a level that has props waits for Rapier. */
  static async create(metre: number): Promise<PropWorld> {
    await RAPIER.init();
    return new PropWorld(metre);
  }

  private constructor(metre: number) {
    this.world.lengthUnit = metre;
  }

  dispose(): void {
    this.world.free();
    this.events.free();
  }

  private meets(prop: Owner, other: Owner): boolean {
    if (!(prop instanceof Prop) || !this.present.has(prop)) return false;
    if ("through" in other) return this.bodies.get(prop)?.surroundings === other;
    if ("motion" in other) return !!other.motion && other.isIn(prop.space) && !prop.space.warp;
    return this.present.has(other) && other.space === prop.space && prop.holder !== other;
  }

  /** Move the props on by a tick. The characters have chosen their velocities, and push. */
  tick(
    props: readonly Prop[],
    characters: readonly CharacterController[],
    level: CollisionWorld,
    gravity: Vector3,
  ): void {
    this.present = new Set([...props, ...characters]);
    for (const [body, { rigid }] of this.bodies) {
      if (rigid.isEnabled() !== this.present.has(body)) rigid.setEnabled(this.present.has(body));
    }
    for (const prop of props) this.send(prop, level, gravity);
    const isStirring = (prop: Prop) => {
      const isNear = (each: CharacterController) =>
        each.velocity.lengthSq() > 0 &&
        each.centre.distanceTo(prop.pivot) < prop.reach + 2 * each.localReach * each.scale;
      return !this.bodies.get(prop)?.rigid.isSleeping() || characters.some(isNear);
    };
    const moving = level.solids.filter((solid) => solid.motion && solid.isPresent);
    if (!moving.length && !props.some(isStirring)) return;

    for (const character of characters) this.sendPusher(character);
    for (const solid of moving) this.sendMover(solid);
    for (const [solid, rigid] of this.movers)
      if (!moving.includes(solid)) this.remove(rigid, this.movers, solid);
    const rates = props.map((prop) => (prop.velocity.length() * TICK) / (prop.radius * prop.scale));
    const count = Math.min(Math.max(Math.ceil(1.5 * Math.max(...rates)), 1), MOST_SUBSTEPS);
    this.world.timestep = TICK / count;
    for (let part = 0; part < count; part++) {
      this.world.step(this.events, this.hooks);
      for (const prop of props) {
        this.receive(prop, level, gravity, part / count, (part + 1) / count);
        this.send(prop, level, gravity);
      }
    }
    this.dropUnusedGrounds();
  }

  private add(owner: Owner, shape: RAPIER.ColliderDesc, rigid?: RAPIER.RigidBody): RAPIER.Collider {
    const collider = this.world.createCollider(
      shape.setActiveHooks(RAPIER.ActiveHooks.FILTER_CONTACT_PAIRS),
      rigid,
    );
    this.owners.set(collider.handle, owner);
    return collider;
  }

  private remove<K>(rigid: RAPIER.RigidBody, from: Map<K, unknown>, key: K): void {
    for (let n = 0; n < rigid.numColliders(); n++) this.owners.delete(rigid.collider(n).handle);
    this.world.removeRigidBody(rigid);
    from.delete(key);
  }

  /** Its rigid body, made anew if a portal has scaled it. */
  private simulated(
    body: Prop | CharacterController,
    size: number,
    shapes: () => RAPIER.ColliderDesc[],
  ): Simulated {
    let found = this.bodies.get(body);
    if (found && Math.abs(found.scale / size - 1) < 1e-6) return found;
    if (found) this.remove(found.rigid, this.bodies, body);
    found = { rigid: this.world.createRigidBody(RAPIER.RigidBodyDesc.dynamic()), scale: size };
    for (const shape of shapes()) this.add(body, shape, found.rigid);
    this.bodies.set(body, found);
    return found;
  }

  private send(prop: Prop, level: CollisionWorld, gravity: Vector3): void {
    const own = this.simulated(prop, prop.scale, () => shapesOf(prop));
    const { rigid } = own;
    if (prop.isChanged) {
      place(rigid, prop.pose);
      rigid.setLinvel(prop.velocity, true);
      rigid.setAngvel(prop.spin, true);
      rigid.setLinearDamping(prop.settings.drag);
      rigid.recomputeMassPropertiesFromColliders();
      rigid.resetForces(true);
      if (!prop.holder)
        rigid.addForce(prop.down(gravity).clone().multiplyScalar(rigid.mass()), true);
      prop.isChanged = false;
    }
    const reach = Math.max(
      2 * prop.reach,
      0.5 * prop.unit,
      prop.reach + (2 * prop.velocity.length() * TICK) / MOST_SUBSTEPS,
    );
    const surroundings = level.around(
      prop.space,
      prop.pivot,
      reach,
      prop.pivot,
      prop.oneWayExit(level.passages),
    );
    if (surroundings === own.surroundings) return;
    own.surroundings = surroundings;
    rigid.wakeUp();
    if (this.grounds.has(surroundings) || !surroundings.faces.length) return;
    const origin = prop.pivot;
    const corners = surroundings.faces.flatMap(({ a, b, c }) =>
      [a, b, c].flatMap((corner) => [...corner.clone().sub(origin)]),
    );
    this.grounds.set(
      surroundings,
      this.add(
        surroundings,
        meshOf(new Float32Array(corners)).setTranslation(origin.x, origin.y, origin.z),
      ),
    );
  }

  private receive(
    prop: Prop,
    level: CollisionWorld,
    gravity: Vector3,
    began: number,
    now: number,
  ): void {
    const rigid = this.bodies.get(prop)?.rigid;
    if (!rigid || rigid.isSleeping()) {
      prop.velocity = new Vector3();
      return;
    }
    const [last, turn] = [prop.pivot, new Quaternion().copy(rigid.rotation()).normalize()];
    prop.pose = new Matrix4().compose(
      new Vector3().copy(rigid.translation()),
      turn,
      new Vector3().setScalar(prop.scale),
    );
    [prop.velocity, prop.spin] = [
      new Vector3().copy(rigid.linvel()),
      new Vector3().copy(rigid.angvel()),
    ];
    const most = TERMINAL * Math.sqrt(prop.scale * prop.unit);
    if (prop.velocity.length() > most) rigid.setLinvel(prop.velocity.setLength(most), true);
    prop.cross(level.passages, last, began, now, prop.holder ? null : prop.down(gravity));
  }

  /** A capsule that is put in the character's place each tick, just heavy enough for its push. */
  private sendPusher(body: CharacterController): void {
    const { scale, radius, height, settings } = body;
    const { rigid } = this.simulated(body, scale * height, () => {
      const shape = RAPIER.ColliderDesc.capsule(
        Math.max(height / 2 - 1.1 * radius, 0) * scale,
        radius * scale,
      );
      return [
        shape
          .setMass((PUSH * TICK) / Math.max(settings.speed, 0.1))
          .setFriction(0)
          .setFrictionCombineRule(RAPIER.CoefficientCombineRule.Min),
      ];
    });
    place(
      rigid,
      maps.product(
        body.pose,
        maps.translation(body.localCentre),
        new Matrix4().makeRotationX(Math.PI / 2),
      ),
    );
    rigid.lockRotations(true, false);
    rigid.setLinvel(body.velocity, true);
  }

  /** It starts the tick where it was, with the speed that takes it to where it is. */
  private sendMover(solid: Solid): void {
    const end = maps.product(solid.move, solid.origin);
    const start = maps.inverse(solid.motion as Matrix4).multiply(end);
    let rigid = this.movers.get(solid);
    if (!rigid) {
      rigid = this.world.createRigidBody(RAPIER.RigidBodyDesc.kinematicVelocityBased());
      const shape = maps.inverse(maps.withoutScale(end)).multiply(end);
      this.add(
        solid,
        meshOf(
          solid.geometry.attributes.position.clone().applyMatrix4(shape).array as Float32Array,
        ),
        rigid,
      );
      this.movers.set(solid, rigid);
    }
    place(rigid, start);
    rigid.setLinvel(maps.column(end, 3).sub(maps.column(start, 3)).divideScalar(TICK), true);
    rigid.setAngvel(maps.turnBetween(start, end).divideScalar(TICK), true);
  }

  private dropUnusedGrounds(): void {
    const used = new Set([...this.bodies.values()].map(({ surroundings }) => surroundings));
    for (const [surroundings, collider] of this.grounds) {
      if (used.has(surroundings)) continue;
      this.owners.delete(collider.handle);
      this.world.removeCollider(collider, false);
      this.grounds.delete(surroundings);
    }
  }
}

/** Against the level, a prop's own friction and bounce count. */
function meshOf(corners: Float32Array): RAPIER.ColliderDesc {
  const indices = Uint32Array.from({ length: corners.length / 3 }, (_, n) => n);
  const { Multiply } = RAPIER.CoefficientCombineRule;
  const mesh = RAPIER.ColliderDesc.trimesh(
    corners,
    indices,
    RAPIER.TriMeshFlags.FIX_INTERNAL_EDGES_TWO_SIDED,
  );
  return mesh
    .setFriction(1)
    .setRestitution(1)
    .setFrictionCombineRule(Multiply)
    .setRestitutionCombineRule(Multiply);
}

function shapesOf({ settings, hulls, half, radius, scale }: Prop): RAPIER.ColliderDesc[] {
  const { ColliderDesc } = RAPIER;
  const hull = (points: Vector3[]) =>
    ColliderDesc.convexHull(
      new Float32Array(points.flatMap((point) => [...point].map((v) => v * scale))),
    );
  const plain = settings.isBall
    ? ColliderDesc.ball(radius * scale)
    : ColliderDesc.cuboid(half.x * scale, half.y * scale, half.z * scale);
  const shapes = settings.hulls ? hulls.map((points) => hull(points) ?? plain) : [plain];
  return shapes.map((shape) =>
    shape
      .setMass(settings.mass / shapes.length)
      .setFriction(settings.friction)
      .setRestitution(settings.bounce),
  );
}

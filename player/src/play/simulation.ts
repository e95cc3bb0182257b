/** A run of a level. Bodies step at a fixed rate, and the snapshot shows exactly the time asked for. */

import { MathUtils, Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { Trigger } from "../core/logic/rules";
import { type Body, TICK } from "../core/physics/body";
import { Grip, HEAVIEST, REACH, THROW_SPEED } from "../core/physics/grip";
import { Prop } from "../core/physics/prop";
import { PropWorld } from "../core/physics/propWorld";
import { deepest } from "../core/physics/triangleSoup";
import type { Passage } from "../core/portals/passage";
import { type Trace, trace } from "../core/portals/rays";
import { Lens } from "../core/visibility/lens";
import type { CameraJson } from "../level/format";
import type { Level } from "../level/level";
import type { Viewer } from "../poses/viewer";
import type { Controls, Crossing, Game, Pointing } from "./game";
import { Head } from "./head";
import { PortalGun, SHOT_NAMES } from "./portalGun";
import { RuleRunner } from "./ruleRunner";
import { Senses } from "./senses";
import { SimulatedObjects } from "./simulatedObjects";
import { Sounds } from "./sounds";

/** In the player's own metres: how far it reaches to use something, to shoot and to teleport. */
const [USE_REACH, SHOT_REACH, TELEPORT_REACH] = [2, 500, 8];
/** Running multiplies the speed as it does in Play with Blender's default settings. */
const RUNNING = Math.sqrt(5);

export class Simulation implements Game {
  readonly camera: CameraJson;
  time = 0;
  /** What the player sees through, for the rules that watch. */
  lens: Lens;
  private readonly sounds: Sounds;
  private readonly simulated: SimulatedObjects;
  private readonly head: Head;
  private readonly gun: PortalGun;
  private readonly rules: RuleRunner;
  private readonly senses: Senses;
  /** How much of the last tick the snapshot shows. The rules fire when it gets to the end. */
  private share = 1;
  private sensed: Trigger[] = [];
  /** Crossings that the bodies have made, and that the snapshot has yet to reach. */
  private ahead: { body: Body; passage: Passage; share: number }[] = [];

  static async create(level: Level): Promise<Simulation> {
    const hasProps = level.json.bodies.some(({ prop }) => prop);
    return new Simulation(level, hasProps ? await PropWorld.create(level.json.metre) : null);
  }

  private constructor(
    private readonly level: Level,
    private readonly propWorld: PropWorld | null,
  ) {
    const { player } = level.json;
    this.camera = player.lens ?? (level.objects[player.camera ?? -1].json.camera as CameraJson);
    this.lens = Lens.of(this.camera, ...level.json.resolution);
    this.simulated = new SimulatedObjects(level, propWorld);
    this.head = new Head(this.simulated.player, new Matrix4().fromArray(player.eye));
    this.gun = new PortalGun(this.simulated);
    this.sounds = new Sounds(this.simulated, () => this.viewer());
    this.rules = new RuleRunner(this.simulated, (key) => this.sounds.cue(key, this.time));
    const eye = () => ({
      viewer: this.viewerAt(1, this.head.eye),
      lens: this.lens,
      depth: this.camera.depth,
    });
    this.senses = new Senses(this.simulated, this.rules.engine, eye);
    // The rules for the start go first, so that what they hide is never seen.
    this.rules.engine.run(0, this.rules.engine.starts());
    this.fire(0, this.senseAgain());
    this.show();
  }

  get snapshot() {
    return this.simulated.snapshot;
  }

  get playerName() {
    return this.level.objects[this.simulated.player.key]?.json.name ?? null;
  }

  get place() {
    const { matrix, space } = this.simulated.player.at(this.share);
    return { point: maps.apply(space.toWorld, maps.column(matrix, 3)), sector: space.sector };
  }

  get abilities() {
    return this.rules.abilities;
  }

  get events() {
    return this.rules.events;
  }

  get variables() {
    return Object.fromEntries(this.rules.engine.variables);
  }

  get finished() {
    return this.rules.engine.finished;
  }

  get message() {
    return this.rules.message(this.time);
  }

  get prompt() {
    if (this.simulated.grip) return "drop";
    if (this.usable() !== undefined) return "use";
    return this.liftable() ? "carry" : null;
  }

  control({
    forward = 0,
    right = 0,
    up = 0,
    jump,
    crouch,
    run,
    pace = run ? RUNNING : 1,
  }: Controls): void {
    const [ahead, aside, rise] = [forward, right, up].map((value) => MathUtils.clamp(value, -1, 1));
    this.simulated.player.control = {
      forward: ahead,
      right: aside,
      rise,
      jump: !!jump,
      crouch: !!crouch,
      pace,
    };
  }

  turn(yaw: number, pitch: number): void {
    this.simulated.player.turn(yaw);
    this.head.tilt(pitch);
    this.show();
  }

  step(seconds: number): Crossing[] {
    const crossings: Crossing[] = [];
    for (let left = seconds / TICK; left > 1e-6; ) {
      if (this.share >= 1) this.tick();
      const used = Math.min(left, 1 - this.share);
      left -= used;
      this.share = this.share + used > 1 - 1e-6 ? 1 : this.share + used;
      this.time = (this.simulated.ticks - 1 + this.share) * TICK;
      crossings.push(...this.announce());
      if (this.share === 1) this.fire(this.time, this.sensed.splice(0));
    }
    this.show();
    this.sounds.update(this.time);
    return crossings;
  }

  private tick(): void {
    const { simulated, abilities, head } = this;
    const { player } = simulated;
    [player.flying, player.mayJump, player.pitch] = [
      player.flying && abilities.fly,
      abilities.jump,
      head.pitch,
    ];
    simulated.tick(() => {
      const { grip, snapshot } = simulated;
      if (!grip) return;
      const hand = head.inSpace(player.at(1), head.hand ?? head.eye);
      if (
        !abilities.carry ||
        snapshot.hidden.has(grip.prop.key) ||
        !grip.pull(hand, this.sees(grip))
      )
        simulated.letGo();
    });
    this.gun.show();
    for (const body of simulated.present)
      for (const { passage, share } of body.hops) this.noteCrossing(body, passage, share);
    this.sensed.push(...this.senses.now());
    this.sounds.noteNoises(simulated.ticks * TICK);
    this.share = 0;
  }

  private noteCrossing(body: Body, passage: Passage, share: number): void {
    if (passage.warp) return;
    this.ahead.push({ body, passage, share });
    this.sensed.push({
      when: "CROSS",
      subject: passage.entryKey,
      visitor: this.senses.visitorOf(body),
    });
  }

  private announce(): Crossing[] {
    const made = this.ahead.filter(({ share }) => share <= this.share);
    this.ahead = this.ahead.filter(({ share }) => share > this.share);
    const { objects } = this.level;
    const name = (key: number) =>
      objects[key]?.json.name ?? SHOT_NAMES[key - objects.length] ?? null;
    return made.map(({ body, passage: { entryKey, exitKey } }) => {
      this.rules.relinks.follow(entryKey, exitKey, body === this.simulated.player);
      return { traveller: name(body.key), entry: name(entryKey), destination: name(exitKey) };
    });
  }

  private senseAgain(): Trigger[] {
    this.simulated.settle();
    return this.senses.now();
  }

  private fire(time: number, triggers: Trigger[]): void {
    this.rules.engine.run(time, triggers, () => this.senseAgain());
  }

  private show(): void {
    const { simulated, level, head } = this;
    simulated.show(this.share);
    this.gun.show();
    const { camera, object, eye } = level.json.player;
    if (camera === null || head.tracked) return;
    // Whatever hangs on the camera, such as a torch, looks where the player does.
    const moved = maps.inverse(new Matrix4().fromArray(eye)).multiply(head.eye);
    const { matrix } = level.objects[camera];
    const own = maps.inverse(maps.withoutScale(matrix)).multiply(matrix);
    moved.setPosition(maps.column(moved, 3).multiplyScalar(simulated.player.unit));
    const change = maps.product(maps.inverse(own), moved, own);
    if (camera !== object)
      simulated.graph.setLocal(camera, maps.product(simulated.graph.home(camera), change));
  }

  private viewerAt(share: number, frame: Matrix4) {
    const viewer = this.head.routed(
      this.simulated.player.at(share),
      frame,
      this.snapshot.portals.passages,
    );
    return { ...viewer, showsBody: this.camera.showsBody && !this.head.tracked };
  }

  viewer(eye?: Matrix4): Viewer {
    return this.viewerAt(this.share, eye ? this.head.fromFloor(eye) : this.head.eye);
  }

  /** A ray from the hand or the eye. Its `unfoldedToWorld` starts at the body's space. */
  private aim(reach: number, reflects = false, props = this.simulated.props): Trace {
    const { head, simulated } = this;
    const { eyeToWorld, space, unfoldedToWorld } = this.viewerAt(1, head.hand ?? head.eye);
    const end = new Vector3(0, 0, -reach * simulated.player.unit).applyMatrix4(eyeToWorld);
    const { passages } = this.snapshot.portals;
    const way = trace(
      reflects ? passages : passages.walkable,
      simulated.obstacles(props),
      space,
      maps.column(eyeToWorld, 3),
      end,
    );
    const links = way.taken.filter((passage) => !passage.warp);
    const moved =
      way.taken.length > links.length
        ? maps.translation(maps.apply(way.unfoldedToWorld, end).sub(end))
        : way.unfoldedToWorld;
    return {
      ...way,
      unfoldedToWorld: maps.product(links.length ? way.unfoldedToWorld : moved, unfoldedToWorld),
    };
  }

  /** Whether a line from the eye leads to a held prop, with no wall in the way. */
  private sees({ seemingPlace, prop, character }: Grip): boolean {
    if (prop.space.warp || character.space.warp) return true;
    const { eyeToWorld, space, unfoldedToWorld } = this.viewerAt(1, this.head.eye);
    const way = trace(
      this.simulated.world.passages,
      this.simulated.obstacles(),
      space,
      maps.column(eyeToWorld, 3),
      seemingPlace.applyMatrix4(unfoldedToWorld),
    );
    return !way.hit && way.legs[way.legs.length - 1].end.distanceTo(prop.pivot) < 0.1 * prop.scale;
  }

  private usable(): number | undefined {
    return this.level.json.rules.some((rule) => rule.when === "USE")
      ? this.senses.reached(this.aim(USE_REACH, true))
      : undefined;
  }

  use(): string | null {
    const subject = this.usable();
    if (subject === undefined) return null;
    this.rules.engine.run(this.time, [{ when: "USE", subject }]);
    this.show();
    return this.level.objects[subject].json.name;
  }

  private liftable(): { prop: Prop; toProp: Matrix4 } | null {
    if (!this.abilities.carry || !this.propWorld) return null;
    const { hit, unfoldedToWorld } = this.aim(REACH);
    const prop = hit && this.simulated.bodies.get(hit.owner);
    return prop instanceof Prop && prop.settings.mass <= HEAVIEST
      ? { prop, toProp: unfoldedToWorld }
      : null;
  }

  carry(): void {
    const { simulated } = this;
    const found = simulated.grip ? null : this.liftable();
    simulated.letGo();
    if (found) simulated.grip = new Grip(simulated.player, found.prop, found.toProp);
  }

  throw(): void {
    const { head, simulated } = this;
    const { player } = simulated;
    const back = maps.column(head.inSpace(player.at(1), head.hand ?? head.eye), 2).normalize();
    simulated.letGo(back.multiplyScalar(-THROW_SPEED * player.scale));
  }

  shoot(which: 0 | 1): void {
    const { pose, scale } = this.simulated.player;
    if (this.abilities.portalGun)
      this.gun.shoot(which, this.aim(SHOT_REACH), scale, maps.column(pose, 2).normalize());
  }

  toggleFlying(): void {
    const { player } = this.simulated;
    player.flying = !player.flying && this.abilities.fly;
  }

  respawn(): void {
    this.simulated.respawn(this.simulated.player);
    this.show();
  }

  setAudible(audible: boolean): void {
    this.sounds.setAudible(audible);
  }

  loudness(key: number): number[] {
    return this.sounds.loudness(key);
  }

  track(head: Matrix4 | null, hand: Matrix4 | null): void {
    [this.head.tracked, this.head.hand] = [head, hand].map(
      (frame) => frame && this.head.fromFloor(frame),
    );
  }

  walkBy(offset: Vector3): void {
    const { player, grip } = this.simulated;
    // The rest of the tick is taken at once, since a real step cannot wait for it.
    if (this.share < 1) player.beginTick();
    const before = player.startToEnd;
    for (const passage of this.simulated
      .stepOf(player)
      .walkBy(offset.clone().divideScalar(player.unit))) {
      this.noteCrossing(player, passage, 0);
    }
    grip?.follow(maps.product(player.startToEnd, maps.inverse(before)), maps.IDENTITY);
    player.beginTick();
    this.show();
  }

  /** Where the hand points, and the player's pose if it can stand there. */
  private landing(): { way: Trace; pose?: Matrix4 } {
    const { player, world } = this.simulated;
    const way = this.aim(TELEPORT_REACH, false, []);
    const pose = maps.product(way.unfoldedToWorld, player.pose);
    const [up, scale] = [maps.column(pose, 2).normalize(), maps.scaleOf(pose)];
    if (!way.hit || way.hit.normal.dot(up) < Math.cos(player.settings.steepest)) return { way };
    pose.setPosition(way.hit.point.clone().sub(maps.turn(pose, player.localFeet)));
    const { space, start } = way.legs[way.legs.length - 1];
    // No higher than the hand, or teleporting would climb what a level means to be out of reach.
    const spheres = player
      .spheres()
      .map((sphere) => sphere.applyMatrix4(maps.product(pose, maps.inverse(player.pose))));
    const { faces } = world.around(space, spheres[2], player.height * scale, way.hit.point, null);
    const isLow = way.hit.point.dot(up) < start.dot(up);
    return isLow && !deepest(faces, spheres, 0.9 * player.radius * scale) ? { way, pose } : { way };
  }

  pointing(): Pointing {
    const { way, pose } = this.landing();
    return { legs: way.legs, isFloor: !!pose };
  }

  teleport(): void {
    const [{ way, pose }, { simulated }] = [this.landing(), this];
    if (!pose) return;
    const { player, grip } = simulated;
    const went = maps.product(pose, maps.inverse(player.pose));
    const { space } = way.legs[way.legs.length - 1];
    if (grip) {
      const held = maps.product(
        went,
        maps.translation(grip.seemingPlace.sub(grip.prop.pivot)),
        grip.prop.pose,
      );
      grip.prop.put(held, space);
      simulated.grip = new Grip(player, grip.prop, maps.IDENTITY);
    }
    if (player.tilt) player.tilt = maps.withoutScale(maps.product(went, player.tilt));
    player.put(pose, space);
    for (const passage of way.taken) this.noteCrossing(player, passage, 0);
    this.show();
  }

  dispose(): void {
    this.sounds.setAudible(false);
    this.propWorld?.dispose();
  }
}

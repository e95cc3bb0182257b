/** The objects that keyframes and rules move. An object does one thing at a time. */

import { Matrix4 } from "three";
import * as maps from "../core/geometry/maps";
import type { Rule } from "../core/logic/rules";
import { blend } from "../core/physics/body";
import type { ArrayJson } from "../level/format";
import type { Level } from "../level/level";
import type { SceneGraph } from "./sceneGraph";

/** Where an object is at each moment, until `ends`. */
interface Motion {
  readonly at: (time: number) => Matrix4;
  readonly ends: number;
  readonly goal?: Matrix4;
}

/** Sets an object's matrix in its parent's frame, or a body's in the world. */
export type Placer = (key: number, matrix: Matrix4) => void;

export class Movers {
  private readonly motions = new Map<number, Motion>();
  private readonly clips: Map<Rule, ArrayJson>;

  constructor(
    private readonly level: Level,
    private readonly graph: SceneGraph,
    private readonly place: Placer,
  ) {
    const { playback, rules } = level.json;
    this.clips = new Map(playback.clips.map(([rule, matrices]) => [rules[rule], matrices]));
    for (const { object, matrices, period } of playback.tracks)
      this.motions.set(object, this.sampled(matrices, 0, period));
  }

  private sampled(json: ArrayJson, began: number, period: number | null): Motion {
    const [samples, last, { rate }] = [
      this.level.glb.array(json),
      json.shape[0] - 1,
      this.level.json.playback,
    ];
    const sample = (frame: number) => new Matrix4().fromArray(samples, 16 * Math.min(frame, last));
    const at = (time: number) => {
      let frame = Math.max(time - began, 0) * rate;
      if (frame > last) frame = period ? last - period + ((frame - last) % period) : last;
      const whole = Math.floor(frame);
      const [before, after] = [sample(whole), sample(whole + 1)];
      return frame === whole ||
        before.equals(after) ||
        !before.determinant() ||
        !after.determinant()
        ? before
        : blend(before, after, frame - whole);
    };
    return { at, ends: period ? Infinity : began + last / rate };
  }

  /** Start a rule's PLAY, from its beginning. */
  play(rule: Rule, key: number, time: number): void {
    this.start(key, this.sampled(this.clips.get(rule) as ArrayJson, time, null), time);
  }

  /** Start a rule's MOVE or RETURN. The origin goes straight while the object turns the short way. */
  move(rule: Rule, key: number, time: number, isBody: boolean): void {
    const { graph } = this;
    const start = isBody ? graph.world(key) : graph.local(key);
    let frame = isBody ? this.level.objects[key].matrix : graph.home(key);
    if (rule.to !== null)
      frame = maps.product(
        isBody ? maps.IDENTITY : maps.inverse(graph.parentWorld(key)),
        graph.world(rule.to),
      );
    const goal = maps.withoutScale(frame);
    const running = this.motions.get(key)?.goal;
    if (
      rule.seconds &&
      running?.elements.every((value, n) => Math.abs(value - goal.elements[n]) < 1e-5)
    )
      return;
    const [turn, ends] = [maps.turnBetween(start, goal), time + rule.seconds];
    const at = (now: number) => {
      let share = now >= ends - 1e-6 ? 1 : Math.max(now - time, 0) / rule.seconds;
      if (rule.ease) share = share * share * (3 - 2 * share);
      const origin = maps.column(start, 3).lerp(maps.column(goal, 3), share);
      return maps.rotation(turn.clone().multiplyScalar(share)).multiply(start).setPosition(origin);
    };
    this.start(key, { at, ends, goal }, time);
  }

  private start(key: number, motion: Motion, time: number): void {
    this.place(key, motion.at(time));
    if (motion.ends > time) this.motions.set(key, motion);
    else this.motions.delete(key);
  }

  /** Put all where they are at a moment. Those that were over by `settled` are forgotten. */
  show(time: number, settled: number): void {
    for (const [key, motion] of this.motions) {
      this.place(key, motion.at(time));
      if (motion.ends <= settled + 1e-6) this.motions.delete(key);
    }
  }
}

/** Carrying out what a level's rules do. */

import { Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import { type Firing, RuleEngine } from "../core/logic/engine";
import type { Rule } from "../core/logic/rules";
import type { Abilities } from "../level/format";
import { located } from "../poses/snapshot";
import type { RuleEvent } from "./game";
import { Relinks } from "./relinks";
import type { SimulatedObjects } from "./simulatedObjects";

const ABILITIES = { PORTAL_GUN: "portalGun", FLY: "fly", JUMP: "jump", CARRY: "carry" } as const;
/** A message stays for some seconds, and more for each of its letters. */
const [LEAST_SECONDS, SECONDS_A_LETTER, LONGEST_MESSAGE] = [2.5, 0.06, 400];

const switched = (rule: Rule, isOn: boolean) =>
  rule.switch === "TOGGLE" ? !isOn : rule.switch === "ON";

export class RuleRunner {
  readonly engine: RuleEngine;
  readonly relinks: Relinks;
  readonly events: RuleEvent[] = [];
  readonly abilities: Abilities;
  /** When each message goes, by its text. */
  private readonly messages = new Map<string, number>();

  /** `sound` starts a Speaker. */
  constructor(
    private readonly simulated: SimulatedObjects,
    private readonly sound: (key: number) => void,
  ) {
    const { level, snapshot } = simulated;
    this.engine = new RuleEngine(level.json.rules, (firing) => this.act(firing));
    this.relinks = new Relinks(level, snapshot.portals);
    this.abilities = { ...level.json.abilities };
  }

  /** The messages that still show, oldest first. */
  message(time: number): string | null {
    for (const [text, until] of this.messages) if (until <= time) this.messages.delete(text);
    return [...this.messages.keys()].join("\n") || null;
  }

  private act({ time, rule, visitor }: Firing): void {
    const { simulated } = this;
    const { graph, bodies, snapshot, player, movers } = simulated;
    const target = rule.target ?? -1;
    switch (rule.do) {
      case "SHOW":
      case "HIDE":
        graph.setHidden(target, rule.do === "HIDE");
        break;
      case "LAMP":
        graph.setHidden(target, !switched(rule, !snapshot.hidden.has(target)));
        break;
      case "LINK":
      case "UNLINK":
        this.relinks.link(target, rule.to, rule.bothWays);
        break;
      case "MOVE":
      case "RETURN":
        movers.move(rule, target, time, bodies.has(target));
        break;
      case "PLAY":
        movers.play(rule, target, time);
        break;
      case "SOUND":
        this.sound(target);
        break;
      case "ABILITY":
        this.abilities[ABILITIES[rule.ability]] = switched(
          rule,
          this.abilities[ABILITIES[rule.ability]],
        );
        break;
      case "CHECKPOINT":
        this.setCheckpoint(rule.target);
        break;
      case "RESPAWN":
        simulated.respawn(bodies.get(rule.target ?? visitor?.key ?? player.key) ?? player);
        break;
      case "FINISH":
        this.messages.clear();
        if (rule.text) this.messages.set(rule.text.slice(0, LONGEST_MESSAGE), Infinity);
        break;
      case "MESSAGE": {
        const text = rule.text.slice(0, LONGEST_MESSAGE);
        this.messages.set(text, time + LEAST_SECONDS + SECONDS_A_LETTER * text.length);
      }
    }
    const name = (key: number | null | undefined) =>
      simulated.level.objects[key ?? -1]?.json.name ?? null;
    const names = {
      source: name(rule.source),
      target: name(rule.target),
      traveller: name(visitor?.key),
    };
    this.events.push({ time, when: rule.when, do: rule.do, ...names });
  }

  /** With the feet at a marker, facing along its Y; or else as the player stands. */
  private setCheckpoint(marker: number | null): void {
    const { simulated } = this;
    const { player, graph, world } = simulated;
    if (marker === null) {
      simulated.setStart(player, player.pose, player.space);
      return;
    }
    const frame = maps
      .withoutScale(graph.world(marker))
      .scale(new Vector3().setScalar(player.scale));
    frame.multiply(maps.translation(player.localFeet.clone().negate()));
    const { matrix, space } = located(world.passages, simulated.spaceOf(marker).sector, frame);
    simulated.setStart(player, matrix, space);
  }
}

/** What sets rules off as a level is played: zones, sight and the player's hand. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { RuleEngine } from "../core/logic/engine";
import type { Trigger, Visitor } from "../core/logic/rules";
import { isSeen } from "../core/logic/sight";
import { ZoneBox, ZoneWatch } from "../core/logic/zones";
import type { Body } from "../core/physics/body";
import { Prop } from "../core/physics/prop";
import type { Passages } from "../core/portals/passage";
import type { Trace } from "../core/portals/rays";
import type { Lens } from "../core/visibility/lens";
import { VisibilityTree } from "../core/visibility/tree";
import type { Viewer } from "../poses/viewer";
import type { SimulatedObjects } from "./simulatedObjects";

/** In metres: half the side of the box that stands for an object with no surface. */
const MARKER = 0.05;
const BUDGET = { views: 64, hiddenViews: 64 };

export class Senses {
  private readonly zoneKeys: number[];
  private readonly watchesZones: boolean;
  private readonly zones = new Map<number, { state: unknown[]; boxes: ZoneBox[] }>();
  private readonly zoneWatch = new ZoneWatch();
  private readonly visitors = new Map<Body, Visitor>();
  /** Each watched object's family, and its box in its own frame. */
  private readonly watched = new Map<number, { family: Set<number>; box: Matrix4 }>();
  private readonly seen = new Set<number>();
  private outlook: unknown[] = [];

  constructor(
    private readonly simulated: SimulatedObjects,
    private readonly engine: RuleEngine,
    private readonly eye: () => { viewer: Viewer; lens: Lens; depth: number },
  ) {
    const { objects, json } = simulated.level;
    const sources = (...triggers: string[]) => [
      ...new Set(
        json.rules.filter((rule) => triggers.includes(rule.when)).map((rule) => rule.source),
      ),
    ];
    this.zoneKeys = sources("ENTER", "LEAVE", "USE").filter((key) => objects[key].json.zone);
    this.watchesZones = sources("ENTER", "LEAVE").length > 0;
    for (const body of simulated.bodies.values()) {
      this.visitors.set(body, {
        key: body.key,
        kind: body === simulated.player ? "PLAYER" : body instanceof Prop ? "PROP" : "FOLLOWER",
      });
    }
    for (const key of sources("SEEN", "UNSEEN"))
      this.watched.set(key, { family: new Set(simulated.graph.family(key)), box: this.boxOf(key) });
  }

  visitorOf(body: Body): Visitor | undefined {
    return this.visitors.get(body);
  }

  private boxOf(key: number): Matrix4 {
    const { level, graph, snapshot } = this.simulated;
    const { json, matrix } = level.objects[key];
    if (json.zone) return new Matrix4().fromArray(json.zone);
    const [frame, opening] = [maps.withoutScale(matrix), snapshot.portals.get(key)?.opening];
    const parts = graph.family(key).flatMap((member) => level.objects[member].parts);
    const corners =
      opening?.hull.map((point) => opening.at(point)) ??
      parts.flatMap((part) => maps.cornersOf(part.bounds));
    const least = new Vector3().setScalar((corners.length ? 0.1 : 1) * MARKER * level.json.metre);
    const { centre, extents } = maps.boundsOf(
      corners.length
        ? corners.map((corner) => corner.applyMatrix4(maps.inverse(frame)))
        : [new Vector3()],
    );
    return maps
      .product(maps.inverse(matrix), frame, maps.translation(centre))
      .scale(extents.max(least));
  }

  private zoneBoxes(passages: Passages): ZoneBox[] {
    const { simulated } = this;
    return this.zoneKeys.flatMap((key) => {
      if (simulated.snapshot.hidden.has(key)) return [];
      const [matrix, { sector }] = [simulated.graph.world(key), simulated.spaceOf(key)];
      let known = this.zones.get(key);
      if (!known || [matrix, sector, passages].some((part, n) => part !== known?.state[n])) {
        const box = new ZoneBox(
          key,
          maps.product(
            matrix,
            new Matrix4().fromArray(simulated.level.objects[key].json.zone ?? []),
          ),
          sector,
        );
        const beyond = passages.everywhere.flatMap((passage) =>
          passage.warp ? [] : box.through(passage),
        );
        known = {
          state: [matrix, sector, passages],
          boxes: box.toWorld.determinant() ? [box, ...beyond] : [],
        };
        this.zones.set(key, known);
      }
      return known.boxes;
    });
  }

  /** What has changed for zones and sight since the last call. */
  now(): Trigger[] {
    const { present, world } = this.simulated;
    const visitors = new Map(present.map((body) => [body, this.visitors.get(body) as Visitor]));
    const triggers = this.watchesZones
      ? this.zoneWatch.sense(this.zoneBoxes(world.passages), visitors, world.passages)
      : [];
    return [...triggers, ...this.look()];
  }

  private look(): Trigger[] {
    const { simulated, engine } = this;
    for (const key of this.watched.keys()) {
      if (!engine.listens("SEEN", key) && !engine.listens("UNSEEN", key)) this.watched.delete(key);
    }
    if (!this.watched.size) return [];
    const [{ viewer, lens, depth }, { snapshot, graph, world }] = [this.eye(), simulated];
    const { passages } = snapshot.portals;
    const things = [...this.watched.keys()].map((key) => graph.world(key));
    const outlook = [
      ...viewer.eyeToWorld.elements,
      lens.x.x,
      lens.y.y,
      passages,
      ...snapshot.hidden,
      ...things,
      ...world.solids.map((solid) => solid.move),
    ];
    if (
      outlook.length === this.outlook.length &&
      outlook.every((part, n) => part === this.outlook[n])
    )
      return [];
    this.outlook = outlook;
    const views = new VisibilityTree(
      passages,
      lens,
      viewer.eyeToWorld,
      viewer.space,
      { depth, ...BUDGET },
      () => false,
    ).open();
    const obstacles = simulated.obstacles([], (mesh) => !mesh.isClear);
    const triggers: Trigger[] = [];
    for (const [key, { family, box }] of this.watched) {
      const thing = new ZoneBox(
        key,
        maps.product(graph.world(key), box),
        simulated.spaceOf(key).sector,
      );
      const isInSight =
        !snapshot.hidden.has(key) &&
        isSeen(thing, (owner) => family.has(owner), views, passages, obstacles);
      if (isInSight === this.seen.has(key)) continue;
      if (!this.seen.delete(key)) this.seen.add(key);
      triggers.push({ when: isInSight ? "SEEN" : "UNSEEN", subject: key });
    }
    return triggers.sort((a, b) => +(a.when === "SEEN") - +(b.when === "SEEN"));
  }

  /** The object with a rule for being used that a ray comes to: what it hits, a zone or a portal. */
  reached({ hit, legs, taken }: Trace): number | undefined {
    const boxes = this.zoneBoxes(this.simulated.world.passages);
    const zones = legs.flatMap(({ start, end, space }) => {
      const [from, to] = [maps.apply(space.toWorld, start), maps.apply(space.toWorld, end)];
      const met = boxes.flatMap((box) =>
        box.isIn(space.sector) ? [{ key: box.key, share: box.metAt(from, to) }] : [],
      );
      return met
        .filter(({ share }) => share !== null)
        .sort((a, b) => (a.share ?? 0) - (b.share ?? 0));
    });
    const keys = [
      ...this.simulated.graph.lineage(hit?.owner),
      ...zones.map(({ key }) => key),
      ...taken.map(({ entryKey }) => entryKey),
    ];
    return keys.find((key) =>
      this.simulated.level.json.rules.some((rule) => rule.when === "USE" && rule.source === key),
    );
  }
}

/** Linked portals: an opening with the map that takes things through it. */

import { Matrix4, Vector3 } from "three";
import * as maps from "../geometry/maps";
import { Space, type Warp } from "../geometry/spaces";
import { type Opening, RIM } from "./opening";

/** The paper's half turn between the two frames, scaled by the ratio of their heights. */
export function portalMap(entry: Opening, destination: Opening): Matrix4 {
  let k = destination.height / entry.height;
  // Equal doors differ by float32 rounding, which would shrink a traveller lap by lap.
  if (Math.abs(k - 1) * entry.height < 0.1 * (entry.grain + destination.grain)) k = 1;
  const turn = maps.product(
    destination.frame,
    new Matrix4().makeScale(-1, -1, 1),
    entry.worldToFrame,
  );
  // Nor is a right angle exact in float32: an endless fall would veer a little more each lap.
  turn.fromArray(turn.elements.map((value) => (Math.abs(value) < 2e-6 ? 0 : value)));
  const map = maps.withoutScale(turn).scale(new Vector3(k, k, k));
  const origin = maps.turn(map, maps.column(entry.frame, 3));
  return map.setPosition(maps.column(destination.frame, 3).sub(origin));
}

/** One end of a passage. The opening is in the coordinates of its space. */
export interface PassageEnd {
  readonly key: number;
  readonly opening: Opening;
  readonly space: Space;
}

/** One direction of a link, a mirror, or a face of a warp: two ends and the map between them. */
export class Passage {
  readonly entryKey: number;
  readonly exitKey: number;
  readonly entry: Opening;
  readonly exit: Opening;
  readonly entrySpace: Space;
  readonly exitSpace: Space;
  readonly exitToEntry: Matrix4;
  /** The warp that it bounds. Such a face is not meant to be noticed. */
  readonly warp: Warp | null;
  /** What it adds to the depth of a view. */
  readonly depth: number;
  /** How many times larger it makes a traveller. */
  readonly scale: number;
  private back?: Passage;

  constructor(
    private readonly start: PassageEnd,
    private readonly end: PassageEnd,
    readonly entryToExit: Matrix4,
    readonly kind: "link" | "mirror" | "face" = "link",
  ) {
    ({ key: this.entryKey, opening: this.entry, space: this.entrySpace } = start);
    ({ key: this.exitKey, opening: this.exit, space: this.exitSpace } = end);
    this.exitToEntry = maps.inverse(entryToExit);
    this.warp = kind === "face" ? (start.space.warp ?? end.space.warp) : null;
    this.depth = this.warp ? 0 : 1;
    this.scale = this.warp ? 1 : maps.scaleOf(entryToExit);
  }

  /** The same link run backwards, whether or not the level has it. */
  get wayBack(): Passage {
    this.back ??= new Passage(this.end, this.start, this.exitToEntry, this.kind);
    return this.back;
  }

  /** A direction or velocity on the far side: turned as sight is, and scaled as a body is. */
  carry(vector: Vector3): Vector3 {
    const turned = maps.turn(this.entryToExit, vector);
    return this.warp ? turned.setLength(vector.length()) : turned;
  }

  /** Whether a body whose pivot meets the plane here goes in. At a door its centre decides. */
  admits(pivot: Vector3, toCentre: Vector3): boolean {
    if (this.warp) return this.entry.covers(pivot, this.entrySpace.warp ? RIM : 0);
    const isDoor = Math.abs(toCentre.dot(this.entry.normal)) < 0.3 * toCentre.length();
    return this.entry.covers(isDoor ? pivot.clone().add(toCentre) : pivot, RIM);
  }
}

/** A level's passages, by the space that they lead out of. */
export class Passages {
  private readonly bySpace = new Map<Space, Passage[]>();
  private withoutMirrors?: Passages;

  constructor(
    readonly everywhere: readonly Passage[],
    readonly spaces: readonly Space[],
  ) {
    for (const space of spaces) this.bySpace.set(space, []);
    for (const passage of everywhere) this.bySpace.get(passage.entrySpace)?.push(passage);
  }

  of(space: Space): readonly Passage[] {
    return this.bySpace.get(space) ?? [];
  }

  /** All but mirrors. */
  get walkable(): Passages {
    const kept = () => this.everywhere.filter((passage) => passage.kind !== "mirror");
    this.withoutMirrors ??= new Passages(kept(), this.spaces);
    return this.withoutMirrors;
  }

  enteredAt(space: Space, key: number): Passage | undefined {
    return this.of(space).find((passage) => passage.entryKey === key);
  }

  near(space: Space, point: Vector3, reach: number): Passage[] {
    return this.of(space).filter(
      ({ entry }) => entry.centre.distanceTo(point) <= entry.radius + reach,
    );
  }

  /** The space that a point of the world is in, for something in a sector. */
  locate(sector: number, point: Vector3): Space {
    return (
      this.spaces.find((s) => s.sector === sector && s.warp?.contains(point)) ?? Space.of(sector)
    );
  }
}

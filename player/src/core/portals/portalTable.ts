/** A level's portals and warps as they are now, and the passages that follow from them. */

import { Matrix4 } from "three";
import * as maps from "../geometry/maps";
import { Space, type Warp } from "../geometry/spaces";
import type { Opening } from "./opening";
import { Passage, type PassageEnd, Passages, portalMap } from "./passage";
import { waysIn } from "./warpFaces";

export interface Portal {
  /** In the world. */
  readonly opening: Opening;
  readonly sector: number;
  readonly destination: number | null;
  readonly isMirror: boolean;
  readonly isHidden: boolean;
  /** Scene-linear. */
  readonly fill: readonly number[];
}

export class PortalTable {
  private made: Passages | null = null;
  private readonly faces: Passage[] = [];
  private readonly spaces: Space[] = [];

  /** Portals go by their objects' keys. `sectors` counts those of the level, and sector 0. */
  constructor(
    private readonly portals: Map<number, Portal>,
    private readonly sectors: number,
    warps: readonly { warp: Warp; sector: number }[],
  ) {
    for (let sector = 0; sector < sectors; sector++) {
      this.spaces.push(Space.of(sector));
      for (const { warp } of warps.filter((each) => [0, sector].includes(each.sector))) {
        this.spaces.push(Space.of(sector, warp));
        this.faces.push(...waysIn(warp, sector).flatMap((way) => [way, way.wayBack]));
      }
    }
  }

  get(key: number): Portal | undefined {
    return this.portals.get(key);
  }

  /** Add a portal, or replace one that has moved, been linked anew, hidden or shown. */
  set(key: number, portal: Portal): void {
    this.portals.set(key, portal);
    this.made = null;
  }

  /** The same object until a portal is `set`. What is in no sector is in each of them. */
  get passages(): Passages {
    this.made ??= new Passages([...this.links(), ...this.faces], this.spaces);
    return this.made;
  }

  private *links(): Generator<Passage> {
    for (const [key, portal] of this.portals) {
      const exitKey = portal.isMirror ? key : portal.destination;
      const exit = exitKey === null ? undefined : this.portals.get(exitKey);
      if (exitKey === null || !exit || portal.isHidden || exit.isHidden) continue;
      if (exit.isMirror && !portal.isMirror) continue;
      for (let sector = 0; sector < this.sectors; sector++) {
        if (portal.sector && portal.sector !== sector) continue;
        // Between two portals that are in no sector, a traveller keeps its own.
        const start = this.end(key, portal, sector);
        const end = this.end(exitKey, exit, portal.sector || exit.sector ? exit.sector : sector);
        yield portal.isMirror
          ? new Passage(start, end, reflection(start.opening), "mirror")
          : new Passage(start, end, portalMap(start.opening, end.opening));
      }
    }
  }

  private end(key: number, { opening }: Portal, sector: number): PassageEnd {
    const before = opening.centre.clone().addScaledVector(opening.normal, 0.01);
    const space = this.spaces.find((s) => s.sector === sector && s.warp?.contains(before));
    if (space) return { key, opening: opening.moved(space.fromWorld), space };
    return { key, opening, space: Space.of(sector) };
  }
}

function reflection({ frame, worldToFrame }: Opening): Matrix4 {
  return maps.product(frame, new Matrix4().makeScale(1, -1, 1), worldToFrame);
}

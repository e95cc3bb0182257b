/** Links that change when a traveller crosses a portal. */

import type { PortalTable } from "../core/portals/portalTable";
import type { Level } from "../level/level";

/** The Mersenne Twister, used as Python uses it, so that a maze changes as it does in Play. */
class Shuffler {
  private next = 624;

  constructor(private readonly state: Uint32Array) {}

  private word(): number {
    const { state } = this;
    for (let n = 0; this.next === 624 && n < 624; n++) {
      const joined = (state[n] & 0x80000000) | (state[(n + 1) % 624] & 0x7fffffff);
      state[n] = state[(n + 397) % 624] ^ (joined >>> 1) ^ (joined & 1 ? 0x9908b0df : 0);
    }
    this.next %= 624;
    let word = state[this.next++];
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }

  shuffle(items: number[]): void {
    for (let last = items.length - 1; last > 0; last--) {
      let other = last + 1;
      while (other > last) other = this.word() >>> Math.clz32(last + 1);
      [items[last], items[other]] = [items[other], items[last]];
    }
  }
}

export class Relinks {
  private readonly shuffler: Shuffler;

  constructor(
    private readonly level: Level,
    private readonly portals: PortalTable,
  ) {
    this.shuffler = new Shuffler(new Uint32Array(level.json.mazeState ?? []));
  }

  link(key: number, destination: number | null, bothWays: boolean): void {
    const portal = this.portals.get(key);
    if (portal && portal.destination !== destination)
      this.portals.set(key, { ...portal, destination });
    if (bothWays && destination !== null) this.link(destination, key, false);
  }

  /** Make the changes that are set on the portal that was entered. */
  follow(entry: number, exit: number, byPlayer: boolean): void {
    const settings = this.level.objects[entry]?.json.portal;
    for (const { portal, destination, bothWays } of settings &&
    (byPlayer || settings.relinkBy === "ANY")
      ? settings.relinks
      : []) {
      if (portal !== null) this.link(portal, destination, bothWays);
    }
    if (byPlayer) this.rewireMaze([this.cell(entry), this.cell(exit)]);
  }

  private cell(key: number | null | undefined): number {
    return this.level.objects[key ?? -1]?.json.portal?.mazeCell ?? 0;
  }

  /** The paper's maze: pair anew the doors that neither belong nor lead to a crossing's cells. */
  private rewireMaze(kept: number[]): void {
    if (kept.includes(0)) return;
    const isLoose = (key: number) =>
      [key, this.portals.get(key)?.destination].every(
        (end) => ![0, ...kept].includes(this.cell(end)),
      );
    const doors = this.level.objects.filter(({ key }) => isLoose(key));
    const loose = doors.sort((a, b) => (a.json.name < b.json.name ? -1 : 1)).map(({ key }) => key);
    this.shuffler.shuffle(loose);
    while (loose.length > 1) {
      const door = loose.pop() as number;
      const [other] = loose.splice(
        Math.max(
          loose.findIndex((each) => this.cell(each) !== this.cell(door)),
          0,
        ),
        1,
      );
      this.link(door, other, true);
    }
  }
}

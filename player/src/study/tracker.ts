/** What is recorded of play: the route, the crossings, the frame times and the map. */

import type { Crossing, Game } from "../play/game";
import type { Attempt, StudyJson } from "./format";

const MOST_POINTS = 10_000;
/** In metres: the route gets a point this often, and is broken by a leap this long. */
const [STRIDE, LEAP] = [0.25, 3];

const rounded = (value: number) => Math.round(100 * value) / 100;
const apart = (a: number[], b: number[]) => Math.hypot(a[1] - b[1], a[2] - b[2], a[3] - b[3]);

export class Tracker {
  private last: number[] | null = null;
  private points: number;

  constructor(
    private readonly attempt: Attempt,
    private readonly records: readonly string[],
    private readonly maps: StudyJson["maps"][number],
  ) {
    this.points = attempt.route.reduce((count, leg) => count + leg.points.length, 0);
  }

  /** `seconds` is how long the frame really took. */
  frame(game: Game, seconds: number, crossings: Crossing[]): void {
    if (this.records.includes("frames") && seconds) this.countFrame(Math.round(1000 * seconds));
    if (!this.records.includes("routes")) return;
    const [{ attempt }, { json }, { point, sector: number }] = [
      this,
      game.snapshot.level,
      game.place,
    ];
    const [now, sector] = [rounded(attempt.seconds), json.sectors[number - 1] ?? ""];
    for (const { entry, destination } of crossings)
      attempt.crossings.push({ seconds: now, entry, destination });
    if (!attempt.maps.some((map) => map.sector === sector))
      attempt.maps.push(...this.maps.filter((map) => map.sector === sector));

    const here = [now, ...[...point].map((value) => rounded(value / json.metre))];
    const [leg, last] = [attempt.route.at(-1), this.last];
    this.last = here;
    if (this.points >= MOST_POINTS) return;
    const end = leg?.points.at(-1) ?? here;
    if (!last || leg?.sector !== sector || crossings.length || apart(here, last) > LEAP) {
      if (last && apart(end, last)) leg?.points.push(last);
      attempt.route.push({ sector, points: [here] });
      this.points += 2;
    } else if (apart(here, end) >= STRIDE) {
      leg.points.push(here);
      this.points++;
    }
  }

  private countFrame(milliseconds: number): void {
    const { frames } = this.attempt;
    const known = frames.find(([time]) => time === milliseconds);
    if (known) known[1]++;
    else
      this.attempt.frames = [...frames, [milliseconds, 1] as [number, number]].sort(
        (a, b) => a[0] - b[0],
      );
  }
}

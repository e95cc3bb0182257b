/** A lamp's beams, and their rows for `lamps.glsl`. `render/fast/lamp_table.py` describes those. */

import { Matrix4, Vector3, Vector4 } from "three";
import * as maps from "../core/geometry/maps";
import { Space, type Warp } from "../core/geometry/spaces";
import type { Passages } from "../core/portals/passage";
import { Beam, gap, trace } from "../core/visibility/beams";
import { SUN_STEP } from "../core/visibility/shadowTiles";
import type { LampJson } from "../level/format";
import type { ShadowMap } from "./shadows";
import { LAMP_ROWS } from "./viewData";

/** Two whole numbers below this fit into one float32. */
const PACK = 4096;
const KINDS = { SUN: 0, POINT: 1, SPOT: 1, AREA: 2 };
/** How far a sun's light is followed, in metres. */
const SUN_REACH = 2e4;

/** How far from its axis a spot's light gets, one unit ahead. */
export function halfWidth({ kind, angle, extent }: LampJson): number {
  return kind !== "SPOT" || angle > 1.5 ? Infinity : Math.tan(angle) * Math.max(...extent);
}

/** A lamp in no sector shines in each, but only once through a door that they all share. */
export function beamsOf(
  lamp: LampJson,
  toWorld: Matrix4,
  own: number,
  portals: Passages,
  depth: number,
  metre: number,
): Beam[] {
  const width = halfWidth(lamp);
  let sides = lamp.kind === "AREA" ? [new Vector4(0, 0, -1, 0)] : [];
  if (Number.isFinite(width)) {
    sides = [1, -1].flatMap((way) => [
      new Vector4(way, 0, -width, 0),
      new Vector4(0, way, -width, 0),
    ]);
  }
  const found = new Map<string, Beam>();
  const reach = Math.min(lamp.reach, SUN_REACH * metre);
  for (const sector of own ? [own] : new Set(portals.spaces.map((space) => space.sector))) {
    const first = new Beam(
      maps.inverse(toWorld),
      lamp.kind === "SUN",
      reach,
      sides,
      Space.of(sector),
    );
    for (const beam of trace(portals, first, lamp.castsShadow ? depth : 0)) {
      const key = [beam.space.sector, ...beam.path.map((passage) => passage.entryKey)].join();
      if (!found.has(key)) found.set(key, beam);
    }
  }
  return [...found.values()];
}

/** `leaves` is the warp that its lamp, which has no shadow, stands in and lights the outside of. */
export interface PlacedBeam {
  readonly beam: Beam;
  readonly leaves?: Warp;
}

/** How much farther each face is from the centre inside than outside. */
function added({ half, stretch }: Warp): Vector3 {
  return stretch.clone().subScalar(1).multiply(half);
}

/** A lamp with no shadow that stands in a warp falls off by the inside's lengths. */
export function inWarps(lamp: LampJson, beam: Beam, portals: Passages): PlacedBeam[] {
  const space = portals.locate(beam.space.sector, maps.column(beam.lampToWorld, 3));
  if (!space.warp || lamp.castsShadow || beam.parallel) return [{ beam }];
  const toLamp = maps.inverse(maps.placed(beam.lampToWorld, space.fromWorld));
  const reach = beam.reach + 2 * added(space.warp).length();
  return [
    { beam: new Beam(toLamp, false, beam.reach, beam.sides, space) },
    { beam: new Beam(toLamp, false, reach, beam.sides, beam.space), leaves: space.warp },
  ];
}

function shape({ kind, extent, angle, blend }: LampJson): number[] {
  if (kind === "AREA") return [...extent, Math.tan(Math.min(angle, 1.57)), 0];
  if (kind !== "SPOT") return [1, 1, 0, 1];
  const edge = Math.cos(angle);
  const soft = Math.max((1 - edge) * blend, 1e-5);
  return [1 / extent[0], 1 / extent[1], 1 / soft, -edge / soft];
}

export function rowsOf(
  lamp: LampJson,
  { beam, leaves }: PlacedBeam,
  shadows: readonly ShadowMap[],
): Float32Array {
  const rows = new Float32Array(4 * LAMP_ROWS);
  const put = (row: number, values: Iterable<number>) => rows.set([...values], 4 * row);
  for (const row of [0, 1, 2]) put(row, maps.row(beam.worldToLamp, row));
  if (!beam.passage || shadows.length) put(3, [...lamp.strength, lamp.reach ** -2]);
  put(4, [lamp.radius ** 2, 0, KINDS[lamp.kind], +(beam.parallel && !beam.passage)]);
  put(5, shape(lamp));
  if (beam.start && beam.passage) put(6, maps.lowered(beam.start, 2 * gap(beam.passage.exit)));
  if (leaves) {
    const toCube = new Matrix4()
      .scale(new Vector3(1, 1, 1).divide(leaves.half))
      .multiply(leaves.worldToBox);
    const lengths = maps
      .product(beam.worldToLamp, leaves.frame)
      .scale(added(leaves))
      .setPosition(0, 0, 0);
    rows[19] = -1;
    for (const row of [0, 1, 2]) put(7 + row, maps.row(toCube, row));
    for (const row of [0, 1, 2]) put(10 + row, maps.row(lengths, row));
  }
  for (const { tile, place } of shadows) {
    if (!place) continue;
    rows[17] = tile.scale * (beam.parallel ? SUN_STEP ** tile.slot : 1);
    put(7 + tile.slot, [
      tile.x,
      tile.y,
      tile.width + PACK * tile.height,
      place[0] + PACK * place[1],
    ]);
  }
  return rows;
}

/**
 * Which shadow maps a beam needs: a lamp's six faces, or a sun's three squares round the viewer.
 * All a lamp's beams share one grid of texels, so a shadow is the same on both sides of a threshold.
 */

import { type Matrix4, type Vector3, Vector4 } from "three";
import * as maps from "../geometry/maps";
import type { HalfPlane, Polygon } from "../geometry/polygons";
import * as polygons from "../geometry/polygons";
import type { Beam } from "./beams";
import { depthRow } from "./lens";

/** Half the side of a sun's first square, and how many times as wide each next one is. */
const SUN_SQUARE = 8;
export const SUN_STEP = 5;
/** Texels round a tile that a lookup may stray into. */
const PADDING = 6;
const ONE = new Vector4(0, 0, 0, 1);
/** Across, up and depth of each face, as `lamps.glsl` chooses them. */
const FACES = [
  [0, 1, 2],
  [1, 2, 0],
  [0, 2, 1],
].flatMap((axes) =>
  [-1, 1].map((way) =>
    axes.map((axis, n) => new Vector4(0, 0, 0, 0).setComponent(axis, n === 2 ? way : 1)),
  ),
);

/** `slot` is the face or the square. `scale` takes places on it to texels, of which it has a box. */
export interface ShadowTile {
  readonly slot: number;
  readonly scale: number;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

type Box = readonly number[];

function covering(polygon: Polygon, scale: number, step = 1): Box {
  const texels = polygons.bounds(polygon).map((value) => value * scale);
  return texels.map(
    (v, n) => step * (n < 2 ? Math.floor((v - PADDING) / step) : Math.ceil((v + PADDING) / step)),
  );
}

function tileOf(slot: number, scale: number, box: Box, limit: Box, phase = [0, 0]): ShadowTile {
  const [x, y, right, top] = box.map((value, n) => (n < 2 ? Math.max : Math.min)(value, limit[n]));
  return { slot, scale, x: x + phase[0], y: y + phase[1], width: right - x, height: top - y };
}

/** `halfWidth` is the tangent within which all of a narrow lamp's light stays, or else one. */
export function cubeTiles(beam: Beam, size: number, halfWidth: number): ShadowTile[] {
  const half = size / 2;
  const scale = (half - PADDING) / halfWidth;
  const square = polygons.rectangle(-half / scale, -half / scale, half / scale, half / scale);
  return FACES.slice(0, halfWidth === 1 ? 6 : 1).flatMap(([across, up, depth], slot) => {
    const lit = polygons.clip(
      square,
      beam.sides.map((s): HalfPlane => [s.dot(across), s.dot(up), s.dot(depth)]),
    );
    return lit.length
      ? [tileOf(slot, scale, covering(lit, scale), [-half, -half, half, half])]
      : [];
  });
}

/** `shaded` is where, across the sun's rays, anything casts a shadow; `focus` a world point. */
export function sunTiles(
  beam: Beam,
  size: number,
  shaded: Polygon,
  focus: Vector3,
  metre: number,
): ShadowTile[] {
  const lit = polygons.clip(
    shaded,
    beam.sides.map((side): HalfPlane => [side.x, side.y, side.w]),
  );
  const { x, y } = maps.apply(beam.worldToLamp, focus);
  const tiles: ShadowTile[] = [];
  for (let slot = 0; slot < 3 && lit.length; slot++) {
    const scale = size / (2 * SUN_SQUARE * metre * SUN_STEP ** slot);
    // On the world's own grid, what a portal lets through fills the shadow that it casts.
    const phase = beam.worldToLamp.elements
      .slice(12, 14)
      .map((v) => v * scale - Math.floor(v * scale));
    const whole = covering(lit, scale, beam.passage ? 1 : size / 16);
    if (Math.max(whole[2] - whole[0], whole[3] - whole[1]) <= size) {
      return [...tiles, tileOf(slot, scale, whole, whole, phase)];
    }
    const step = size / 4;
    const [left, bottom] = [x, y].map(
      (value) => Math.round((value * scale) / step) * step - size / 2,
    );
    const tile = tileOf(slot, scale, whole, [left, bottom, left + size, bottom + size], phase);
    if (Math.min(tile.width, tile.height) > 2 * PADDING) tiles.push(tile);
  }
  return tiles;
}

/** The projection that fills a tile, and the row that gives the depth which it stores. */
export function lampToClip(beam: Beam, tile: ShadowTile): { toClip: Matrix4; ruler: Vector4 } {
  const [across, up, depth] = FACES[beam.parallel ? 0 : tile.slot];
  const w = beam.parallel ? ONE : depth;
  const near = beam.parallel ? -beam.reach : Math.min(1e-3, beam.reach / 2);
  const [a, b] = depthRow(near, beam.reach, !beam.parallel);
  const side = (axis: Vector4, start: number, texels: number) =>
    maps.combined([(2 * tile.scale) / texels, (-2 * start) / texels - 1], [axis, w]);
  const z = maps.combined([b, -a], [ONE, depth]);
  return {
    toClip: maps.fromRows(side(across, tile.x, tile.width), side(up, tile.y, tile.height), z, w),
    ruler: depth,
  };
}

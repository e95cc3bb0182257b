/** Geometry as it is drawn: small parts merged by material and place. */

import { BufferAttribute, type BufferGeometry, type Matrix4, Vector3 } from "three";
import { mergeGeometries } from "three/examples/jsm/utils/BufferGeometryUtils.js";
import * as maps from "../core/geometry/maps";
import type { MaterialJson } from "../level/format";
import { boundsOfGeometry, type Part } from "../level/level";

/** A part with more vertices than the first stays apart, and a chunk has no more than the second. */
const [SMALL, MOST_VERTICES] = [4000, 20_000];
/** No chunk is wider than this many metres, unless one part is, so that rooms stay apart. */
const WIDEST = 32;

/** What stands for all plain materials, whose colours are in the vertices. */
const painted = new Map<string, MaterialJson>();

function standIn(material: MaterialJson): MaterialJson {
  if (material.program || !material.isSeen || material.colours[3].some(Boolean)) return material;
  const key = `${material.isGlossy} ${material.isOneSided}`;
  if (!painted.has(key)) painted.set(key, { ...material });
  return painted.get(key) as MaterialJson;
}

const vertices = (part: Part) => part.geometry.attributes.position.count;

export function merged(parts: readonly Part[], metre: number): Part[] {
  const found: Part[] = [];
  const groups = new Map<MaterialJson, Part[][]>();
  for (const part of parts) {
    // What blends is sorted object by object.
    if (part.material.blends || vertices(part) > SMALL) {
      found.push(part);
      continue;
    }
    const material = standIn(part.material);
    if (!groups.has(material)) groups.set(material, [[], [], [], []]);
    groups
      .get(material)
      ?.[+part.castsShadow + 2 * +part.geometry.hasAttribute("lightmap")].push(part);
  }
  for (const [material, kinds] of groups) {
    for (const kind of kinds.filter((each) => each.length)) {
      found.push(...neighbourhoods(kind, WIDEST * metre).map((near) => join(near, material)));
    }
  }
  return found;
}

function neighbourhoods(parts: Part[], widest: number): Part[][] {
  const { centre, extents } = maps.boundsOf(parts.map((part) => part.bounds.centre));
  const span = Math.max(...extents);
  const count = parts.reduce((sum, part) => sum + vertices(part), 0);
  if (span < 1e-6 || (2 * span <= widest && count <= MOST_VERTICES)) return [parts];
  const axis = [...extents].indexOf(span);
  const isBelow = (part: Part) => part.bounds.centre.getComponent(axis) < centre.getComponent(axis);
  const halves = [parts.filter(isBelow), parts.filter((part) => !isBelow(part))];
  return halves.flatMap((half) => neighbourhoods(half, widest));
}

function join(parts: Part[], material: MaterialJson): Part {
  // About an origin of its own, which keeps float32 precise far from the world's.
  const matrix = maps.translation(new Vector3(...[...parts[0].bounds.centre].map(Math.fround)));
  const toLocal = maps.inverse(matrix);
  const geometry = mergeGeometries(
    parts.map((part) => placedCopy(part, toLocal, material !== part.material)),
  );
  const bounds = maps.movedBounds(boundsOfGeometry(geometry), matrix);
  return { geometry, matrix, material, bounds, castsShadow: parts[0].castsShadow };
}

function placedCopy(
  { geometry, matrix, material }: Part,
  toLocal: Matrix4,
  paints: boolean,
): BufferGeometry {
  const copy = geometry.clone().applyMatrix4(maps.product(toLocal, matrix));
  const paint = (name: string, colour: number[]) => {
    const values = new Float32Array(colour.length * copy.attributes.position.count);
    for (let at = 0; at < values.length; at += colour.length) values.set(colour, at);
    copy.setAttribute(name, new BufferAttribute(values, colour.length));
  };
  if (paints) {
    const [diffuse, emission, specular] = material.colours;
    paint("matte", diffuse);
    paint("glow", emission);
    if (material.isGlossy) paint("gloss", [...specular, material.roughness]);
  }
  return copy;
}

/** The most that a material can hide. */
export function alphaOf({ colours }: MaterialJson): number {
  return 1 - (colours[3][0] + colours[3][1] + colours[3][2]) / 3;
}

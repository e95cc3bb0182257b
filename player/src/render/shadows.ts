/**
 * Drawing shadow maps, each only when something in it has changed. A beam's map holds all that
 * stands in the light's way in every room that it has come through.
 */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import type { HalfPlane, Polygon } from "../core/geometry/polygons";
import * as polygons from "../core/geometry/polygons";
import type { Opening } from "../core/portals/opening";
import type { Passage, Passages } from "../core/portals/passage";
import { type Beam, gap } from "../core/visibility/beams";
import { lampToClip, type ShadowTile } from "../core/visibility/shadowTiles";
import type { MaterialJson } from "../level/format";
import type { Part } from "../level/level";
import { alphaOf } from "./chunks";
import { type DrawList, type DrawState, EVERYWHERE } from "./drawList";
import type { Materials } from "./materials";
import type { ClonePiece, Placed, Scenery } from "./scenery";
import { shader } from "./shaders";

/** What a map holds where a portal is the nearest thing; see `lamps.glsl`. */
const FIRST_PORTAL = 1_000_000;
export const PORTALS_PER_ROW = 256;
/** How far a portal's surround reaches, in its own radii. */
const SURROUND = 200;
const OPAQUE = {
  colours: [0, 1, 2, 3].map(() => [0, 0, 0]),
  roughness: 1,
  program: null,
} as MaterialJson;

const casts = (part: Part) => part.castsShadow && alphaOf(part.material) >= 0.5;

/** One room's part of a map: from the portal that a beam came out of to the one that it enters. */
class ShadowSegment {
  readonly planes: THREE.Vector4[];
  readonly cuts: THREE.Vector4[];

  constructor(
    readonly beam: Beam,
    sides: THREE.Vector4[],
    readonly leavesBy: Passage | null,
  ) {
    const end = leavesBy ? [maps.lowered(leavesBy.entry.plane, -gap(leavesBy.entry))] : [];
    this.planes = [...beam.planes(sides), ...end];
    this.cuts = [...(beam.start ? [beam.start] : []), ...end];
  }
}

export class ShadowMap {
  /** Its corner in the atlas, and a digest of the moving things that were in it when it was drawn. */
  place: [number, number] | null = null;
  holds: number | null = null;
  readonly toClip: THREE.Matrix4;
  readonly ruler: THREE.Vector4;
  readonly legs: ShadowSegment[];

  /** `carrier` is the traveller that holds the lamp. */
  constructor(
    last: Beam,
    readonly tile: ShadowTile,
    readonly carrier: number | undefined,
  ) {
    ({ toClip: this.toClip, ruler: this.ruler } = lampToClip(last, tile));
    const [x, y, , w] = [0, 1, 2, 3].map((index) => maps.row(this.toClip, index));
    const sides = [x, y].flatMap((axis) => [w.clone().add(axis), w.clone().sub(axis)]);
    this.legs = [new ShadowSegment(last, sides, null)];
    for (let beam = last; beam.parent; beam = beam.parent) {
      this.legs.push(new ShadowSegment(beam.parent, sides, beam.passage));
    }
  }
}

export class Shadows {
  /** The planes of the portals that stop light, two for each. */
  readonly portalPlanes: THREE.IUniform<THREE.Texture | null> = { value: null };
  private blocking: readonly Passage[] = [];
  private readonly shapes = new Map<readonly Polygon[], Part[]>();
  private readonly emptying = shader(
    [],
    {},
    "",
    "void main() { gl_Position = vec4(position, 1.0); }",
    "void main() { colour = vec4(9e5); }",
  );

  constructor(
    private readonly list: DrawList,
    private readonly scenery: Scenery,
  ) {
    this.emptying.depthFunc = THREE.AlwaysDepth;
  }

  setPortals({ everywhere }: Passages): void {
    this.blocking = everywhere;
    const height = Math.floor((2 * everywhere.length) / PORTALS_PER_ROW) + 1;
    const rows = new Float32Array(4 * PORTALS_PER_ROW * height);
    everywhere.forEach(({ entry: { plane, grain } }, number) => {
      rows.set(
        [...maps.lowered(plane, grain), ...maps.lowered(plane.clone().negate(), grain)],
        8 * number,
      );
    });
    this.portalPlanes.value?.dispose();
    this.portalPlanes.value = new THREE.DataTexture(
      rows,
      PORTALS_PER_ROW,
      height,
      THREE.RGBAFormat,
      THREE.FloatType,
    );
    this.portalPlanes.value.needsUpdate = true;
    for (const [outline, parts] of this.shapes) {
      if (everywhere.some(({ entry, exit }) => entry.parts === outline || exit.parts === outline))
        continue;
      for (const part of parts) part.geometry.dispose();
      this.shapes.delete(outline);
    }
  }

  /** Add a map's draws to the list, unless it holds all that it should. */
  refresh(map: ShadowMap, materials: Materials): void {
    const carried = map.legs.map((leg) => this.clonesIn(leg));
    let holds = 0;
    const digest = ({ elements }: THREE.Matrix4) => {
      for (const value of elements) holds = (holds * 1.000173 + value + 0.37) % 1e6;
    };
    map.legs.forEach((leg, number) => {
      for (const part of this.scenery.looseWithin(leg.beam.space.sector, leg.planes))
        digest(part.matrix);
      for (const piece of carried[number]) for (const item of piece.items) digest(item.matrix);
    });
    if (holds === map.holds || !map.place) return;
    map.holds = holds;

    const viewport = new THREE.Vector4(...map.place, map.tile.width, map.tile.height);
    this.list.add({ block: 0, stencil: 0, viewport, scissor: viewport }, EVERYWHERE, this.emptying);
    map.legs.forEach((leg, number) => {
      const { worldToLamp, lampToWorld, space, parallel } = leg.beam;
      const origin = maps.column(lampToWorld, 3);
      const [toClip, ruler] = [
        maps.product(map.toClip, worldToLamp),
        maps.pulled(map.ruler, worldToLamp),
      ];
      const cutBy = (cuts: THREE.Vector4[]): DrawState => {
        return {
          block: this.list.data.measure(origin, toClip, ruler, cuts),
          stencil: 0,
          viewport,
          scissor: viewport,
        };
      };
      const draw = (state: DrawState, { part, matrix }: Placed, mark = 0) => {
        const material = materials.of(part, "SHADOW");
        this.list.add(state, part.geometry, material, matrix, () => {
          material.uniformsNeedUpdate = materials.mark.value !== mark;
          materials.mark.value = mark;
        });
      };
      const state = cutBy(leg.cuts);
      for (const item of this.scenery.within(space, leg.planes))
        if (casts(item.part)) draw(state, item);
      for (const { items, cuts, key, space: own } of carried[number]) {
        const cut = cuts.length
          ? cutBy([...leg.cuts, ...cuts.map((c) => maps.pulled(c, own.fromWorld))])
          : state;
        for (const { part, matrix } of items.filter((item) => casts(item.part))) {
          const placed = { part, matrix: own.warp ? maps.product(own.toWorld, matrix) : matrix };
          // A torch in a traveller's head or hand would otherwise light nothing.
          const holdsLamp =
            key === map.carrier &&
            part.geometry.boundingBox?.containsPoint(
              maps.apply(maps.inverse(placed.matrix), origin),
            );
          if (parallel || !holdsLamp) draw(cut, placed);
        }
      }
      this.blocking.forEach(({ entry, entrySpace }, index) => {
        if (entrySpace !== space || !maps.reaches(leg.planes, entry.bounds)) return;
        const isBehind =
          (parallel
            ? entry.normal.dot(maps.column(lampToWorld, 2))
            : maps.heightAbove(entry.plane, origin)) < 0;
        const mark = leg.leavesBy ? 0 : FIRST_PORTAL + 2 * index + +isBehind;
        draw(state, { part: this.shapesOf(entry)[0], matrix: entry.frame }, mark);
      });
      const entry = leg.leavesBy?.entry;
      if (entry) draw(cutBy([]), { part: this.shapesOf(entry)[1], matrix: entry.frame });
    });
  }

  /** Light meets what is in a warp where it is modelled. */
  private clonesIn({ beam, planes }: ShadowSegment): ClonePiece[] {
    return this.scenery.clones.filter(({ space, bounds }) => {
      if (space.sector && space.sector !== beam.space.sector) return false;
      return maps.reaches(planes, space.warp ? maps.movedBounds(bounds, space.toWorld) : bounds);
    });
  }

  /** A portal's opening, and all of its plane but for that. */
  private shapesOf({ parts, radius, bounds }: Opening): Part[] {
    const known = this.shapes.get(parts);
    if (known) return known;
    const far = SURROUND * radius;
    let surround = [polygons.rectangle(-far, -far, far, far)];
    for (const part of parts)
      surround = surround.flatMap((piece) => without(piece, polygons.sides(part)));
    const made = [parts, surround].map((pieces): Part => {
      const corners = pieces.flatMap(polygons.fan).flatMap(([x, z]) => [x, 0, z]);
      const geometry = new THREE.BufferGeometry().setAttribute(
        "position",
        new THREE.Float32BufferAttribute(corners, 3),
      );
      return { geometry, matrix: maps.IDENTITY, material: OPAQUE, castsShadow: true, bounds };
    });
    this.shapes.set(parts, made);
    return made;
  }
}

/** Convex pieces of a polygon that lie outside the common region of some half-planes. */
function without(polygon: Polygon, region: HalfPlane[]): Polygon[] {
  if (polygons.area(polygons.clip(polygon, region)) < 1e-12) return [polygon];
  const pieces = region.map(([a, b, c], count) =>
    polygons.clip(polygon, [[-a, -b, -c], ...region.slice(0, count)]),
  );
  return pieces.filter((piece) => polygons.area(piece) > 1e-12);
}

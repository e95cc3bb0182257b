/** Choosing the beams that light each view, and having their shadow maps ready. */

import * as THREE from "three";
import * as maps from "../core/geometry/maps";
import * as polygons from "../core/geometry/polygons";
import { type Passage, Passages } from "../core/portals/passage";
import type { Beam } from "../core/visibility/beams";
import { cubeTiles, sunTiles } from "../core/visibility/shadowTiles";
import type { View } from "../core/visibility/tree";
import type { LampJson } from "../level/format";
import type { Level } from "../level/level";
import type { Snapshot } from "../poses/snapshot";
import { onBody } from "../poses/viewer";
import { Atlas } from "./atlas";
import type { DrawList } from "./drawList";
import { beamsOf, halfWidth, inWarps, type PlacedBeam, rowsOf } from "./lampTable";
import type { Materials } from "./materials";
import type { Scenery } from "./scenery";
import type { Uniforms } from "./shaders";
import { ShadowMap, Shadows } from "./shadows";
import { LAMP_HEAD, LAMP_ROWS, MOST_LAMPS } from "./viewData";

const LEAST_SIZE = 32;
/** A sun leaves maps behind as the viewer moves. */
const MOST_KEPT = 32;

/** One beam of one lamp, with the maps that it has asked for. */
interface BeamLight extends PlacedBeam {
  readonly lamp: LampJson;
  readonly maps: Map<string, ShadowMap>;
}

interface Lit {
  readonly light: BeamLight;
  readonly shadows: ShadowMap[];
}

/** All views through one passage share their lights. */
type Viewpoint = Passage | View;

export class Lighting {
  readonly flags: string[];
  readonly uniforms: Uniforms = {};
  private readonly atlas = new Atlas();
  private readonly shadows: Shadows;
  private readonly placed = new Map<
    LampJson,
    { matrix: THREE.Matrix4; sector: number; lights: BeamLight[] }
  >();
  private source: Passages | null = null;
  private carrying = new Passages([], []);
  private lights: BeamLight[] = [];
  private size: number;
  private readonly tables = new Map<Viewpoint, Float32Array>();

  constructor(
    private readonly renderer: THREE.WebGLRenderer,
    private readonly list: DrawList,
    private readonly level: Level,
    private readonly scenery: Scenery,
  ) {
    const { lamps, shadowSize } = level.json.drawing;
    this.shadows = new Shadows(list, scenery);
    this.size = shadowSize;
    this.flags = lamps.length
      ? ["LAMPS", ...new Set(lamps.map((lamp) => `${lamp.kind}S`))]
      : ["HEADLIGHT", "SKEWED"];
    if (lamps.length && level.objects.some(({ json }) => json.warp)) this.flags.push("WARPS");
    if (lamps.some((lamp) => lamp.castsShadow)) {
      this.flags.push("SHADOWS");
      this.uniforms = {
        atlas: { value: this.atlas.target.texture },
        portal_planes: this.shadows.portalPlanes,
      };
    }
    renderer.domElement.addEventListener("webglcontextrestored", () => this.vacate());
  }

  /** Draw the shadow maps that some views need. The list must be empty. */
  prepare(snapshot: Snapshot, views: readonly View[], materials: Materials): void {
    this.placeLamps(snapshot);
    const viewpoints = new Map(views.map((view) => [view.doorway?.passage ?? view, view]));
    const choose = () => new Map([...viewpoints].map(([key, view]) => [key, this.choose(view)]));
    let chosen = choose();
    for (let isFresh = false; !this.reserve([...chosen.values()].flat()); isFresh = true) {
      if (isFresh && !this.atlas.grow()) {
        if (this.size <= LEAST_SIZE) break;
        this.size /= 2;
      }
      this.vacate();
      chosen = choose();
    }
    this.tables.clear();
    const needed = new Set<ShadowMap>();
    for (const [key, lits] of chosen) {
      this.tables.set(key, this.tableOf(lits, viewpoints.get(key) as View));
      for (const { shadows } of lits) for (const map of shadows) needed.add(map);
    }
    for (const map of needed) this.shadows.refresh(map, materials);
    if (needed.size) this.renderer.setRenderTarget(this.atlas.target);
    this.list.flush();
  }

  /** The `LampData` of a view that was prepared. */
  table(view: View): Float32Array {
    return this.tables.get(view.doorway?.passage ?? view) as Float32Array;
  }

  private placeLamps(snapshot: Snapshot): void {
    const { drawing, metre } = this.level.json;
    if (snapshot.portals.passages !== this.source) this.setPortals(snapshot.portals.passages);
    this.lights = [];
    for (const lamp of drawing.lamps) {
      const object = this.level.objects[lamp.object];
      if (snapshot.hidden.has(object.key)) continue;
      let [matrix, { sector }] = [new THREE.Matrix4().fromArray(lamp.matrix), object];
      if (snapshot.matrices.has(object.key))
        matrix = maps.withoutScale(matrix.premultiply(snapshot.move(object)));
      if (object.json.carrier !== undefined) {
        const { eyeToWorld, space } = onBody(snapshot, object.json.carrier, matrix);
        [matrix, sector] = [maps.placed(eyeToWorld, space.toWorld), space.sector];
      }
      let known = this.placed.get(lamp);
      if (known?.sector !== sector || !known.matrix.equals(matrix)) {
        const beams = beamsOf(lamp, matrix, sector, this.carrying, drawing.lightDepth, metre);
        const lights = beams.flatMap((beam) => inWarps(lamp, beam, this.carrying));
        known = {
          matrix,
          sector,
          lights: lights.map((own) => ({ ...own, lamp, maps: new Map() })),
        };
        this.placed.set(lamp, known);
      }
      this.lights.push(...known.lights);
    }
  }

  /** Light takes a one-way link in both directions, and meets a warp's inside as it is modelled. */
  private setPortals(passages: Passages): void {
    const isPlain = (passage: Passage) => !passage.entrySpace.warp && !passage.exitSpace.warp;
    const blocking = this.level.json.drawing.lightDepth ? passages.everywhere.filter(isPlain) : [];
    const oneWay = blocking.filter((link) => !passages.enteredAt(link.exitSpace, link.exitKey));
    this.source = passages;
    this.carrying = new Passages(
      [...blocking, ...oneWay.map((link) => link.wayBack)],
      passages.spaces,
    );
    this.shadows.setPortals(new Passages(blocking, passages.spaces));
    this.placed.clear();
  }

  /** The brightest beams that may reach a view. */
  private choose(view: View): Lit[] {
    const exit = view.doorway?.passage.exit;
    const focus = maps.apply(view.space.toWorld, exit?.centre ?? view.eye);
    const planes = (exit ? [exit.plane] : view.planes).map((plane) =>
      maps.unitPlane(maps.pulled(plane, view.space.fromWorld)),
    );
    const faintness = new Map<BeamLight, number>();
    for (const light of this.lights) {
      const { lampToWorld, worldToLamp, reach, parallel, space, passage } = light.beam;
      if (
        space.sector !== view.space.sector ||
        light.leaves?.spaces.get(space.sector) === view.space
      )
        continue;
      if (space.warp) {
        if (space === view.space) faintness.set(light, 0);
        continue;
      }
      const [place, radius] = [maps.column(lampToWorld, 3), reach * maps.scaleOf(lampToWorld)];
      if (!parallel && planes.some((plane) => maps.heightAbove(plane, place) < -radius)) continue;
      const square = parallel ? 0 : maps.apply(worldToLamp, focus).lengthSq();
      const detour = passage ? focus.distanceToSquared(passage.exit.centre) : 0;
      faintness.set(light, (square + 4 * detour) / Math.max(...light.lamp.strength, 1e-9));
    }
    const brightest = [...faintness].sort((a, b) => a[1] - b[1]).slice(0, MOST_LAMPS);
    // The shader takes first those that light a warp as it is modelled.
    brightest.sort(([a], [b]) => +!!a.beam.space.warp - +!!b.beam.space.warp);
    return brightest.map(([light]) => ({
      light,
      shadows: light.lamp.castsShadow ? this.mapsOf(light, focus) : [],
    }));
  }

  private mapsOf({ lamp, beam, maps: known }: BeamLight, focus: THREE.Vector3): ShadowMap[] {
    if (!beam.parallel && known.size) return [...known.values()];
    if (known.size > MOST_KEPT) known.clear();
    const tiles = beam.parallel
      ? sunTiles(beam, 2 * this.size, this.shaded(beam), focus, this.level.json.metre)
      : cubeTiles(beam, this.size, THREE.MathUtils.clamp(halfWidth(lamp), 0.02, 1));
    return tiles.map((tile) => {
      const key = `${tile.slot} ${tile.x} ${tile.y} ${tile.width} ${tile.height}`;
      const map =
        known.get(key) ?? new ShadowMap(beam, tile, this.level.objects[lamp.object].json.carrier);
      known.set(key, map);
      return map;
    });
  }

  /** A rectangle across a sun's rays, round all that may cast a shadow. */
  private shaded(beam: Beam): polygons.Polygon {
    const { bounds } = this.scenery;
    if (!bounds) return [];
    const { centre, extents } = maps.movedBounds(
      beam.passage?.exit.bounds ?? bounds,
      beam.worldToLamp,
    );
    return polygons.rectangle(
      centre.x - extents.x,
      centre.y - extents.y,
      centre.x + extents.x,
      centre.y + extents.y,
    );
  }

  /** Give each map a place in the atlas, the largest first. Says whether there was room. */
  private reserve(lits: Lit[]): boolean {
    const side = ({ tile }: ShadowMap) => Math.max(tile.width, tile.height);
    const homeless = lits.flatMap(({ shadows }) => shadows.filter((map) => !map.place));
    return homeless
      .sort((a, b) => side(b) - side(a))
      .every((map) => {
        map.place ??= this.atlas.reserve(side(map));
        return map.place;
      });
  }

  private vacate(): void {
    this.atlas.vacate();
    for (const { lights } of this.placed.values()) for (const light of lights) light.maps.clear();
  }

  private tableOf(lits: Lit[], { space }: View): Float32Array {
    const table = new Float32Array(4 * (LAMP_HEAD + LAMP_ROWS * Math.max(lits.length, 1)));
    table.set([
      lits.length,
      1 / this.atlas.target.width,
      space.warp ? lits.filter(({ light }) => !light.beam.space.warp).length : 0,
    ]);
    for (const row of [0, 1, 2]) table.set([...maps.row(space.toWorld, row)], 4 + 4 * row);
    lits.forEach(({ light, shadows }, number) => {
      table.set(rowsOf(light.lamp, light, shadows), 4 * (LAMP_HEAD + LAMP_ROWS * number));
    });
    return table;
  }
}

/** The two portals that the player shoots, with their rings. */

import { Matrix4, Shape, ShapeGeometry, Vector2, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { Point } from "../core/geometry/polygons";
import * as shotFit from "../core/physics/shotFit";
import { Opening } from "../core/portals/opening";
import type { Trace } from "../core/portals/rays";
import { glowingPart } from "../level/level";
import type { SimulatedObjects } from "./simulatedObjects";

export const SHOT_NAMES = ["Blue Portal", "Orange Portal"];
const COLOURS = [
  [0.02, 0.35, 1],
  [1, 0.3, 0.01],
];
const RING = 0.04;

function sheet(outer: Point[], hole?: Point[]): ShapeGeometry {
  const shape = new Shape(outer.map((point) => new Vector2(...point)));
  if (hole) shape.holes.push(new Shape(hole.map((point) => new Vector2(...point))));
  return new ShapeGeometry(shape).rotateX(Math.PI / 2).translate(0, -0.004, 0);
}

const RINGS = COLOURS.map((colour) => [
  glowingPart(sheet(shotFit.outline(RING), shotFit.outline()), colour),
]);
const LIDS = COLOURS.map((colour) => [glowingPart(sheet(shotFit.outline(RING)), colour)]);

export class PortalGun {
  /** Each one's frame, with its scale, and the object that it is on as that was then. */
  private readonly shots: (
    | { frame: Matrix4; host: number; hostMatrix: Matrix4; sector: number }
    | undefined
  )[] = [];

  constructor(private readonly simulated: SimulatedObjects) {}

  /** A shot's key comes after those of the level's objects. */
  private keyOf(which: number): number {
    return this.simulated.level.objects.length + which;
  }

  /** Says whether there was room. `scale` is the shooter's, and `up` its way up. */
  shoot(which: number, { hit, legs, unfoldedToWorld }: Trace, scale: number, up: Vector3): boolean {
    const { simulated } = this;
    const { space, start } = legs[legs.length - 1];
    if (!hit || simulated.bodies.has(hit.owner)) return false;
    const own = maps.turn(unfoldedToWorld, up);
    const top =
      Math.abs(hit.normal.dot(own)) < 0.95 * own.length()
        ? own
        : hit.point.clone().sub(start).projectOnPlane(hit.normal);
    const others = simulated.snapshot.portals.passages
      .of(space)
      .filter((each) => !each.warp && each.entryKey !== this.keyOf(which));
    const lone = simulated.snapshot.portals.get(this.keyOf(1 - which));
    const openings = [
      ...others.map(({ entry }) => entry),
      ...(lone ? [lone.opening.moved(space.fromWorld)] : []),
    ];
    const cast = simulated.obstacles();
    const frame = shotFit.fit(
      (a, b) => cast(space, a, b),
      openings,
      hit,
      top.lengthSq() > 1e-9 ? top : new Vector3(0, 1, 0),
      scale * own.length(),
    );
    if (!frame) return false;
    this.shots[which] = {
      frame: frame.premultiply(space.toWorld),
      host: hit.owner,
      hostMatrix: simulated.graph.world(hit.owner),
      sector: space.sector,
    };
    this.show(true);
    return true;
  }

  /** Keep the portals on their walls. */
  show(isNew = false): void {
    const { snapshot, graph } = this.simulated;
    this.shots.forEach((shot, which) => {
      if (!shot) return;
      const [key, hostMatrix, isHidden] = [
        this.keyOf(which),
        graph.world(shot.host),
        snapshot.hidden.has(shot.host),
      ];
      if (
        !isNew &&
        hostMatrix === shot.hostMatrix &&
        isHidden === snapshot.portals.get(key)?.isHidden
      )
        return;
      shot.frame = maps.product(hostMatrix, maps.inverse(shot.hostMatrix), shot.frame);
      shot.hostMatrix = hostMatrix;
      const opening = new Opening(new Matrix4(), shotFit.WIDTH, shotFit.HEIGHT, [
        shotFit.outline(),
      ]).moved(shot.frame);
      snapshot.portals.set(key, {
        opening,
        sector: shot.sector,
        destination: this.keyOf(1 - which),
        isMirror: false,
        isHidden,
        fill: COLOURS[which],
      });
      const parts = isHidden ? [] : (this.shots[1 - which] ? RINGS : LIDS)[which];
      snapshot.effects.set(SHOT_NAMES[which], {
        parts,
        matrix: shot.frame,
        space: this.simulated.spaceOf(shot.host),
      });
    });
  }
}

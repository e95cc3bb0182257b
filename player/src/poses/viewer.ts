/** Who is looking, and from where. */

import { type Matrix4, Vector3 } from "three";
import * as maps from "../core/geometry/maps";
import type { Space } from "../core/geometry/spaces";
import { eyeRoute } from "../core/portals/crossing";
import type { LevelObject } from "../level/level";
import { fromWorld, located, type Snapshot } from "./snapshot";

/** An eye, in the coordinates of its space. It looks down its -Z. */
export interface Viewer {
  readonly eyeToWorld: Matrix4;
  readonly space: Space;
  /** The traveller that it is in, and where on that one's objects. No piece is drawn from within. */
  readonly carrier?: number;
  readonly eyeOnBody?: Vector3;
  readonly showsBody?: boolean;
}

/** Something that goes through portals apart from its body: an eye, or a torch. `frame` is rigid. */
export function onBody(snapshot: Snapshot, carrier: number, frame: Matrix4): Viewer {
  const pose = snapshot.pose(carrier);
  const body = pose.matrix;
  // A simulated body's frame is in metres.
  const unit = snapshot.poses.has(carrier) ? snapshot.level.json.metre : 1;
  const eye = maps
    .product(fromWorld(pose), frame)
    .scale(new Vector3().setScalar(maps.scaleOf(body) / unit));
  if (pose.skew) eye.premultiply(maps.product(body, pose.skew, maps.inverse(body)));
  const [pivot, up] = [maps.column(body, 3), maps.column(body, 2).normalize()];
  const route = eyeRoute(
    snapshot.portals.passages,
    pose.space,
    pivot,
    up,
    maps.column(eye, 3),
    pose.back,
  );
  const eyeToWorld = eye.premultiply(route.unfoldedToWorld);
  return { eyeToWorld, space: route.space, carrier, eyeOnBody: maps.column(frame, 3) };
}

export function throughCamera(snapshot: Snapshot, camera: LevelObject): Viewer {
  const frame = maps.withoutScale(snapshot.matrix(camera));
  const { carrier, camera: own } = camera.json;
  if (carrier !== undefined)
    return { ...onBody(snapshot, carrier, frame), showsBody: own?.showsBody };
  const { matrix, space } = located(snapshot.portals.passages, camera.sector, frame);
  const body = own?.body ?? undefined;
  return {
    eyeToWorld: matrix,
    space,
    carrier: body,
    eyeOnBody: maps.column(frame, 3),
    showsBody: own?.showsBody,
  };
}

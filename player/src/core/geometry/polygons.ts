/** Convex polygons, counter-clockwise. A half-plane holds the points with `a·x + b·y + c >= 0`. */

export type Point = readonly [number, number];
export type Polygon = readonly Point[];
export type HalfPlane = readonly [number, number, number];

export function rectangle(x0: number, y0: number, x1: number, y1: number): Polygon {
  return [
    [x0, y0],
    [x1, y0],
    [x1, y1],
    [x0, y1],
  ];
}

export function bounds(polygon: Polygon): [number, number, number, number] {
  let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of polygon) {
    x0 = Math.min(x0, point[0]);
    y0 = Math.min(y0, point[1]);
    x1 = Math.max(x1, point[0]);
    y1 = Math.max(y1, point[1]);
  }
  return [x0, y0, x1, y1];
}

function turning(o: Point, a: Point, b: Point): number {
  return (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]);
}

/** Signed: negative for a clockwise polygon. */
export function area(polygon: Polygon): number {
  let total = 0;
  for (let i = 2; i < polygon.length; i++) total += turning(polygon[0], polygon[i - 1], polygon[i]);
  return total / 2;
}

export function valueAt(line: HalfPlane, point: Point): number {
  return line[0] * point[0] + line[1] * point[1] + line[2];
}

export function clip(polygon: Polygon, halfPlanes: readonly HalfPlane[]): Polygon {
  let left = polygon;
  for (const halfPlane of halfPlanes) {
    if (left.every((point) => valueAt(halfPlane, point) >= 0)) continue;
    const inside: Point[] = [];
    let previous = left[left.length - 1];
    for (const point of left) {
      const before = valueAt(halfPlane, previous);
      const height = valueAt(halfPlane, point);
      if (height > 0 !== before > 0) {
        const t = before / (before - height);
        inside.push([
          previous[0] + (point[0] - previous[0]) * t,
          previous[1] + (point[1] - previous[1]) * t,
        ]);
      }
      if (height > 0) inside.push(point);
      previous = point;
    }
    left = inside;
  }
  return left;
}

/** The convex hull, by Andrew's monotone chain. */
export function hull(points: readonly Point[]): Polygon {
  const chain = (ordered: Point[]) => {
    const kept: Point[] = [];
    for (const point of ordered) {
      while (kept.length > 1 && turning(kept[kept.length - 2], kept[kept.length - 1], point) <= 0)
        kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  };
  const ordered = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...chain(ordered), ...chain([...ordered].reverse())];
}

/** The half-planes that bound a polygon, with unit normals, each moved out by `margin`. */
export function sides(polygon: Polygon, margin = 0): HalfPlane[] {
  const box = bounds(polygon);
  const shortest = 1e-7 * Math.max(box[2] - box[0], box[3] - box[1]);
  const found: HalfPlane[] = [];
  let previous = polygon[polygon.length - 1];
  for (const point of polygon) {
    const a = previous[1] - point[1];
    const b = point[0] - previous[0];
    const size = Math.sqrt(a * a + b * b);
    if (size > shortest)
      found.push([a / size, b / size, margin - (a * point[0] + b * point[1]) / size]);
    previous = point;
  }
  return found;
}

/** The image under a projective map whose rows are given, turned counter-clockwise again. */
export function project(polygon: Polygon, x: HalfPlane, y: HalfPlane, w: HalfPlane): Polygon {
  const image = polygon.map((point): Point => {
    const depth = Math.max(valueAt(w, point), 1e-12);
    return [valueAt(x, point) / depth, valueAt(y, point) / depth];
  });
  return area(image) >= 0 ? image : image.reverse();
}

/** The corners of triangles that tile a polygon, three at a time. */
export function fan(polygon: Polygon): Point[] {
  const corners: Point[] = [];
  for (let i = 2; i < polygon.length; i++) corners.push(polygon[0], polygon[i - 1], polygon[i]);
  return corners;
}

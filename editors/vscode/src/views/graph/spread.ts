// Spreads the nodes of a graph over an area, so that distances on the screen follow those in the
// graph. A cycle becomes a ring, and the interleavings of a merge become a lattice.

export interface Point {
  x: number;
  y: number;
}

/** For each node, the indices of its neighbours in either direction. */
export type Neighbours = number[][];

/** Each node is kept at its distance from this many others, at most. */
const anchorCount = 300;
const rounds = 24;
/** The area has this many places for each node. */
const placesPerNode = 4;
/** How far a node keeps from the edges of others, in a graph that has few enough for that. */
const clearance = 0.45;
const mostClearedEdges = 400;

/** Gives places at least 1 apart, in an area with this ratio of width to height. */
export function spread(neighbours: Neighbours, ratio: number): Point[] {
  const height = Math.sqrt((neighbours.length * placesPerNode) / ratio);
  const points = turned(relaxed(neighbours), ratio >= 1);
  const placed = parted(stretched(points, { x: height * ratio, y: height }));
  clearEdges(placed, neighbours);
  return parted(placed);
}

/** Lowers the stress by gradient descent: each move sets one pair nearer to its right distance. */
function relaxed(neighbours: Neighbours): Point[] {
  const random = seeded();
  const points = neighbours.map(() => ({ x: random(), y: random() }));
  const stride = Math.ceil(points.length / anchorCount);
  const pairs: { a: Point; b: Point; distance: number }[] = [];
  let longest = 1;
  points.forEach((a, from) => {
    const isAnchor = from % stride === 0;
    for (const [to, distance] of distances(neighbours, from, isAnchor ? Infinity : 1)) {
      const b = points[to];
      // A pair of anchors is met from both sides.
      if (!b || (to <= from && to % stride === 0)) continue;
      pairs.push({ a, b, distance });
      longest = Math.max(longest, distance);
    }
  });
  const order = shuffled(pairs, random);
  for (let round = 0; round < rounds; round++) {
    const pace = longest ** 2 * (0.05 / longest ** 2) ** (round / (rounds - 1));
    for (const { a, b, distance } of order) {
      const dx = a.x - b.x;
      const dy = a.y - b.y;
      const length = Math.sqrt(dx * dx + dy * dy) || 1;
      const share = (Math.min(1, pace / distance ** 2) * (length - distance)) / (2 * length);
      a.x -= share * dx;
      a.y -= share * dy;
      b.x += share * dx;
      b.y += share * dy;
    }
  }
  return points;
}

function distances(neighbours: Neighbours, from: number, limit: number): Map<number, number> {
  const found = new Map([[from, 0]]);
  for (const [node, distance] of found) {
    if (distance >= limit) break;
    for (const next of neighbours[node] ?? []) {
      if (!found.has(next)) found.set(next, distance + 1);
    }
  }
  found.delete(from);
  return found;
}

/** Lays the drawing's long axis along the area's, with the first node to the top left. */
function turned(points: Point[], isWide: boolean): Point[] {
  const mean = (of: (point: Point) => number) =>
    points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [mx, my] = [mean(({ x }) => x), mean(({ y }) => y)];
  const covariance = mean(({ x, y }) => (x - mx) * (y - my));
  const excess = mean(({ x, y }) => (x - mx) ** 2 - (y - my) ** 2);
  const angle = Math.atan2(2 * covariance, excess) / 2 + (isWide ? 0 : Math.PI / 2);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const result = points.map(({ x, y }) => ({
    x: (x - mx) * cos + (y - my) * sin,
    y: (y - my) * cos - (x - mx) * sin,
  }));
  const { x: firstX = 0, y: firstY = 0 } = result[0] ?? {};
  return result.map(({ x, y }) => ({ x: firstX > 0 ? -x : x, y: firstY > 0 ? -y : y }));
}

/** Fills the area, but stretches one direction at most twice as much as the other. */
function stretched(points: Point[], area: Point): Point[] {
  const extent = (axis: keyof Point) =>
    2 * points.reduce((most, point) => Math.max(most, Math.abs(point[axis])), 0.5);
  const [fitX, fitY] = [area.x / extent("x"), area.y / extent("y")];
  const [byX, byY] = [Math.min(fitX, 2 * fitY), Math.min(fitY, 2 * fitX)];
  return points.map(({ x, y }) => ({ x: x * byX, y: y * byY }));
}

/** An edge that passes behind a node would seem to end there, so the two move apart. */
function clearEdges(points: Point[], neighbours: Neighbours): void {
  const edges = points.flatMap((a, from) =>
    (neighbours[from] ?? []).filter((to) => to > from).map((to) => [a, points[to] ?? a] as const),
  );
  for (let round = 0; round < rounds && edges.length <= mostClearedEdges; round++) {
    for (const [a, b] of edges) {
      for (const point of points) if (point !== a && point !== b) pushAside(point, a, b);
    }
  }
}

function pushAside(point: Point, a: Point, b: Point): void {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.sqrt(dx * dx + dy * dy);
  const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / length ** 2;
  const aside = ((point.y - a.y) * dx - (point.x - a.x) * dy) / length;
  if (!(along > 0 && along < 1 && Math.abs(aside) < clearance)) return;
  const push = ((aside < 0 ? -clearance : clearance) - aside) / (4 * length);
  const move = (moved: Point, share: number) => {
    moved.x -= share * push * dy;
    moved.y += share * push * dx;
  };
  move(point, 1);
  move(a, along - 1);
  move(b, -along);
}

/** A point that is too near to an earlier one moves outward, along a spiral, until it has room. */
function parted(points: Point[]): Point[] {
  const cells = new Map<string, Point[]>();
  const cell = (x: number, y: number) => `${Math.floor(x)} ${Math.floor(y)}`;
  const hasRoom = ({ x, y }: Point) =>
    [-1, 0, 1]
      .flatMap((dx) => [-1, 0, 1].flatMap((dy) => cells.get(cell(x + dx, y + dy)) ?? []))
      .every((other) => Math.hypot(other.x - x, other.y - y) >= 1);
  return points.map(({ x, y }) => {
    for (let turn = 0; ; turn++) {
      const [radius, angle] = [0.3 * Math.sqrt(turn), 2.4 * turn];
      const point = { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
      if (!hasRoom(point)) continue;
      const key = cell(point.x, point.y);
      cells.set(key, [...(cells.get(key) ?? []), point]);
      return point;
    }
  });
}

function shuffled<Item>(items: Item[], random: () => number): Item[] {
  const result: Item[] = [];
  for (const item of items) {
    const place = Math.floor(random() * (result.length + 1));
    result.push(result[place] ?? item);
    result[place] = item;
  }
  return result;
}

/** The same graph must give the same picture. */
function seeded(): () => number {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

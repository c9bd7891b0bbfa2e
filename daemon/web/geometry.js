// Where the map's parts go, in pixels. Nothing here touches the page.

const MARGIN = { x: 56, y: 20 };
const FAN = 52; // the most between parallel links
const CLEARANCE = 4;
const MOST_POINTS = 100;
const SIDES = [[0, -1], [1, 0], [-1, 0], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const FARTHER = [12, 24, 40, 60, 85, 115, 150]; // from its point, for a label with no room beside it
const BEARINGS = Array.from({ length: 16 }, (_, index) => [Math.cos(index * Math.PI / 8), Math.sin(index * Math.PI / 8)]);

/** The size and the middle of some points along an axis. */
export function extent(points, axis) {
  const least = points.reduce((value, point) => Math.min(value, point[axis]), Infinity);
  const most = points.reduce((value, point) => Math.max(value, point[axis]), -Infinity);
  return { size: most - least || 1e-9, middle: (least + most) / 2 };
}

/** From the unit square to pixels, with all `points` fitted to the frame, then zoomed and panned. */
export function projection(points, { width, height }, { zoom, x, y }) {
  const [across, up] = [extent(points, "x"), extent(points, "y")];
  const room = { x: Math.max(1, width - 2 * MARGIN.x), y: Math.max(1, height - 2 * MARGIN.y) };
  const scale = zoom * Math.min(room.x / across.size, room.y / up.size);
  return (point) => ({
    x: width / 2 + x + scale * (point.x - across.middle),
    y: height / 2 + y - scale * (point.y - up.middle),
  });
}

/** Each link's path and midpoint by id. It follows its waypoints; parallels with none fan out. */
export function placeLinks(links, places, project) {
  const curves = new Map();
  const isDrawn = ({ waypoints }) => waypoints.length > 0;
  for (const { id, a, b, waypoints } of links.filter(isDrawn)) {
    curves.set(id, polyline([places.get(a), ...waypoints.map(project), places.get(b)]));
  }
  const plain = links.filter((link) => !isDrawn(link));
  for (const bundle of Map.groupBy(plain, ({ a, b }) => JSON.stringify([a, b].sort())).values()) {
    const [from, to] = [places.get(bundle[0].a), places.get(bundle[0].b)];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const length = Math.hypot(dx, dy) || 1;
    const gap = Math.min(FAN, Math.max(8, length / (bundle.length + 2)));
    bundle.forEach((link, index) => {
      const aside = (index - (bundle.length - 1) / 2) * gap / length;
      const [x, y] = [from.x + dx / 2 - aside * dy, from.y + dy / 2 + aside * dx];
      const control = { x: x - aside * dy, y: y + aside * dx };
      const d = `M${from.x} ${from.y}Q${control.x} ${control.y} ${to.x} ${to.y}`;
      const pointAt = (t) => between(between(from, control, t), between(control, to, t), t);
      curves.set(link.id, { x, y, pointAt, length, d });
    });
  }
  return curves;
}

function polyline(points) {
  const reached = [0]; // the length up to each point
  for (const [index, { x, y }] of points.slice(1).entries()) {
    reached.push(reached[index] + Math.hypot(x - points[index].x, y - points[index].y));
  }
  const length = reached.at(-1);
  const pointAt = (t) => {
    const next = Math.max(1, reached.findIndex((each) => each >= t * length));
    const share = (t * length - reached[next - 1]) / (reached[next] - reached[next - 1] || 1);
    return between(points[next - 1], points[next], share);
  };
  const d = `M${points.map(({ x, y }) => `${x} ${y}`).join("L")}`;
  return { ...pointAt(0.5), pointAt, length, d };
}

function between(a, b, share) {
  return { x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) };
}

/**
 * Put each label {key, x, y, width, height, gap} on a free side of its point, earlier ones first.
 * One that would leave the frame, cover another label, or seem to name an obstacle {key, x, y,
 * radius} not its own, is left out. If it is `needed`, it goes farther off instead, with a `leader`
 * line. It takes the side that hides the fewest `shunned` points.
 */
export function placeLabels(labels, obstacles, shunned, frame) {
  const square = ({ key, x, y }, half) => ({ key, x, y, width: 2 * half, height: 2 * half });
  const taken = obstacles.map((each) => square(each, each.radius + CLEARANCE));
  const spots = shunned.map((each) => square(each, 3));
  const fits = (box) =>
    Math.abs(2 * box.x - frame.width) + box.width <= frame.width &&
    Math.abs(2 * box.y - frame.height) + box.height <= frame.height;
  const isFree = (box) => !taken.some((other) => other.key !== box.key && overlap(box, other));
  const hidden = (box) => spots.filter((spot) => overlap(box, spot)).length;

  const around = ({ key, x, y, width, height, gap }, directions, farther) =>
    directions.map(([across, down]) => {
      const reach = (gap + farther) / Math.hypot(across, down);
      const edge = Math.max(Math.abs(across), Math.abs(down));
      const near = { x: x + across * reach, y: y + down * reach };
      return {
        key,
        x: near.x + (across / edge) * width / 2,
        y: near.y + (down / edge) * height / 2,
        width: width + 2,
        // Set at a corner, it needs more room to be read as this point's.
        height: across && down && !farther ? height + 3 * CLEARANCE : height,
        leader: farther ? polyline([{ x, y }, near]) : null,
      };
    }).filter(fits);
  const best = (boxes) => boxes.filter(isFree).sort((a, b) => hidden(a) - hidden(b))[0];
  const afar = (label) => {
    const rings = FARTHER.map((farther) => around(label, BEARINGS, farther));
    const nearest = (test) => best(rings.map((ring) => ring.filter(test)).find((ring) => ring.some(isFree)) ?? []);
    const crossesNothing = ({ key, leader }) => pointsAlong(leader).every((point) => isFree(square({ key, ...point }, -CLEARANCE / 2)));
    return nearest(crossesNothing) ?? nearest(() => true) ?? rings.flat()[0] ?? label;
  };

  return labels.flatMap((label) => {
    const box = best(around(label, SIDES, 0)) ?? (label.needed && afar(label));
    if (!box) return [];
    taken.push(box);
    if (box.leader) spots.push(...pointsAlong(box.leader).map((point) => square(point, 3)));
    return [{ ...label, x: box.x, y: box.y, leader: box.leader?.d ?? "" }];
  });
}

function overlap(a, b) {
  return 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
}

/** Points along a link's curve, close enough that no label fits between them. */
export function pointsAlong({ pointAt, length }) {
  const count = Math.min(MOST_POINTS, Math.ceil(length / 8));
  return Array.from({ length: count }, (_, index) => pointAt((index + 0.5) / count));
}

/** The nearest of `points` from `start` in a direction, favouring those straight ahead. */
export function nearestTowards(start, [dx, dy], points) {
  let [best, least] = [null, Infinity];
  for (const point of points) {
    const [x, y] = [point.x - start.x, point.y - start.y];
    const ahead = x * dx + y * dy;
    const cost = ahead + 2 * Math.abs(x * dy - y * dx);
    if (ahead > 0.5 && cost < least) [best, least] = [point, cost];
  }
  return best;
}

/** The nodes along a route of link ids. */
export function nodesAlong(route, source, links) {
  const nodes = [source];
  for (const id of route) {
    const { a, b } = links.find((link) => link.id === id);
    nodes.push(nodes.at(-1) === a ? b : a);
  }
  return nodes;
}

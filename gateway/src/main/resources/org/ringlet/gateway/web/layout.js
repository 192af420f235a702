// Gives every node of a NetJSON graph a point: its position where that is known, and otherwise a
// place at which distances on the screen follow distances in hops (stress majorization).
"use strict";
const RingletLayout = (() => {
  const HOP_PX = 100;
  const METRES_PER_DEGREE = 111195;
  // Each node is held against its neighbours and this many others, so the work grows linearly.
  const LANDMARKS = 150;
  const ROUNDS = 60;
  // A position is taken for a mistake, such as swapped latitude and longitude, if it is both this
  // far from the middle of the site and this many times as far as the typical node.
  const FAR_OFF = { metres: 20000, times: 20 };
  // A little more than a dot is wide.
  const MIN_GAP_PX = 0.4 * HOP_PX;
  // Turning by this angle at each step fills a disc evenly.
  const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

  const median = (values) => Float64Array.from(values).sort()[values.length >> 1];

  /** Metres east and south. Where degrees and metres are mixed, the commoner kind counts. */
  function surveyed(nodes) {
    const having = (key) => nodes.filter((node) => node.properties.position?.[key] !== undefined);
    const [degrees, metres] = [having("lat"), having("x")];
    if (metres.length >= degrees.length) {
      return new Map(metres.map(({ id, properties: { position } }) => [id, { x: position.x, y: -position.y }]));
    }
    const middle = (key) => median(degrees.map((node) => node.properties.position[key]));
    const origin = { lat: middle("lat"), lon: middle("lon") };
    const narrowing = Math.cos((origin.lat * Math.PI) / 180);
    return new Map(degrees.map(({ id, properties: { position } }) => [id, {
      x: (((position.lon - origin.lon + 540) % 360) - 180) * narrowing * METRES_PER_DEGREE,
      y: (origin.lat - position.lat) * METRES_PER_DEGREE,
    }]));
  }

  /** A map from the id of each node whose position is not believed to its metres from the others. */
  function farOff(nodes) {
    const points = [...surveyed(nodes)];
    const [x, y] = ["x", "y"].map((axis) => median(points.map(([, point]) => point[axis])));
    const distances = points.map(([id, point]) => [id, Math.hypot(point.x - x, point.y - y)]);
    const limit = Math.max(FAR_OFF.metres, FAR_OFF.times * median(distances.map(([, metres]) => metres)));
    return new Map(distances.filter(([, metres]) => metres > limit));
  }

  /** Moves each point that is within `gap` of an earlier one outward on a spiral, to a free place. */
  function spread(points, gap) {
    const cells = new Map();
    // Points that start in one cell share a spiral, so that none tries the same places again.
    const steps = new Map();
    const cellOf = ({ x, y }, right = 0, down = 0) => `${Math.floor(x / gap) + right} ${Math.floor(y / gap) + down}`;
    const isTaken = (at) => [-1, 0, 1].some((right) => [-1, 0, 1].some((down) => (
      cells.get(cellOf(at, right, down))?.some(({ x, y }) => Math.hypot(x - at.x, y - at.y) < gap))));
    return new Map([...points].map(([id, home]) => {
      let at = home;
      while (isTaken(at)) {
        const step = (steps.get(cellOf(home)) ?? 0) + 1;
        steps.set(cellOf(home), step);
        const radius = gap * Math.sqrt(1 + step / 4);
        at = { x: home.x + radius * Math.cos(step * GOLDEN_ANGLE), y: home.y + radius * Math.sin(step * GOLDEN_ANGLE) };
      }
      cells.set(cellOf(at), [...(cells.get(cellOf(at)) ?? []), at]);
      return [id, at];
    }));
  }

  /** Scaled so that the typical node is about a hop from the nearest other. */
  function pinned(nodes) {
    const points = surveyed(nodes);
    for (const id of farOff(nodes).keys()) points.delete(id);
    const all = [...points.values()];
    const gaps = all.slice(0, LANDMARKS)
      .map((a) => all.reduce((least, b) => Math.min(least, Math.hypot(a.x - b.x, a.y - b.y) || Infinity), Infinity))
      .filter(Number.isFinite);
    const scale = gaps.length ? HOP_PX / median(gaps) : 1;
    return spread(new Map([...points].map(([id, { x, y }]) => [id, { x: x * scale, y: y * scale }])), MIN_GAP_PX);
  }

  /** A node that cannot be reached counts as just beyond the farthest that can. */
  function hopsFrom(start, neighbours) {
    const hops = new Int32Array(neighbours.length).fill(-1);
    const queue = [start];
    hops[start] = 0;
    for (const node of queue) {
      for (const next of neighbours[node]) {
        if (hops[next] < 0) {
          hops[next] = hops[node] + 1;
          queue.push(next);
        }
      }
    }
    const beyond = hops[queue.at(-1)] + 1;
    return queue.length === hops.length ? hops : hops.map((count) => (count < 0 ? beyond : count));
  }

  /** Each is the node farthest from those before it. */
  function landmarks(neighbours) {
    const chosen = [];
    const nearest = neighbours.map(() => Infinity);
    for (let next = 0; chosen.length < Math.min(LANDMARKS, neighbours.length); ) {
      const hops = hopsFrom(next, neighbours);
      chosen.push({ index: next, hops });
      next = 0;
      for (let i = 0; i < hops.length; i++) {
        nearest[i] = Math.min(nearest[i], hops[i]);
        if (nearest[i] > nearest[next]) next = i;
      }
    }
    return chosen;
  }

  /** This runs millions of times for a large mesh, hence the plain loop over flat arrays. */
  function relax(i, xs, ys, { others, hops }) {
    let x = 0;
    let y = 0;
    let total = 0;
    for (let k = 0; k < others.length; k++) {
      const j = others[k];
      const dx = xs[i] - xs[j];
      const dy = ys[i] - ys[j];
      const stretch = (hops[k] * HOP_PX) / (Math.sqrt(dx * dx + dy * dy) || 1);
      const weight = 1 / (hops[k] * hops[k]);
      x += weight * (xs[j] + dx * stretch);
      y += weight * (ys[j] + dy * stretch);
      total += weight;
    }
    if (total) {
      xs[i] = x / total;
      ys[i] = y / total;
    }
  }

  /** The nodes that hold this one in place, and how many hops away each is. */
  function holders(i, marks, neighbours) {
    const far = marks.filter((mark) => mark.index !== i);
    const near = neighbours[i].filter((j) => j !== i);
    const [others, hops] = [new Int32Array(far.length + near.length), new Int32Array(far.length + near.length).fill(1)];
    for (let k = 0; k < far.length; k++) {
      others[k] = far[k].index;
      hops[k] = far[k].hops[i];
    }
    others.set(near, far.length);
    return { others, hops };
  }

  /** A map from id to {x, y}. The points of an earlier call, if given, keep the picture steady. */
  function place(graph, earlier = new Map()) {
    const pins = pinned(graph.nodes);
    if (pins.size === graph.nodes.length) return pins;
    const indices = new Map(graph.nodes.map((node, i) => [node.id, i]));
    const linked = graph.nodes.map(() => new Set());
    for (const { source, target } of graph.links) {
      linked[indices.get(source)].add(indices.get(target));
      linked[indices.get(target)].add(indices.get(source));
    }
    const neighbours = linked.map((others) => [...others]);
    const marks = landmarks(neighbours);
    const along = (i, a, b) => ((marks[a % marks.length].hops[i] - marks[b % marks.length].hops[i]) * HOP_PX) / 2;
    const anchor = pins.values().next().value ?? { x: 0, y: 0 };
    // The small turn parts nodes that are as far as each other from every landmark.
    const points = graph.nodes.map(({ id }, i) => pins.get(id) ?? earlier.get(id) ?? {
      x: anchor.x + along(i, 1, 2) + 20 * Math.cos(i),
      y: anchor.y + along(i, 3, 4) + 20 * Math.sin(i),
    });
    const [xs, ys] = ["x", "y"].map((axis) => Float64Array.from(points, (point) => point[axis]));
    const held = graph.nodes.map(({ id }, i) => !pins.has(id) && holders(i, marks, neighbours));
    for (let round = 0; round < ROUNDS; round++) {
      held.forEach((by, i) => by && relax(i, xs, ys, by));
    }
    return new Map(graph.nodes.map(({ id }, i) => [id, { x: xs[i], y: ys[i] }]));
  }

  /** On a circle in the order of their addresses, where a correct ring is the circle itself. */
  function circle(graph) {
    const ids = graph.nodes.map((node) => node.id).sort();
    const radius = HOP_PX * Math.max(1.5, ids.length / 7);
    return new Map(ids.map((id, i) => {
      const angle = (2 * Math.PI * i) / ids.length;
      return [id, { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) }];
    }));
  }

  return { place, circle, farOff, spread, HOP_PX };
})();

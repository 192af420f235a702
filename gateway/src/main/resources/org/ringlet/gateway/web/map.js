// The map. It takes a NetJSON graph as /api/topology gives it, fetches nothing, and needs only
// cytoscape.js and layout.js, so it also works inlined in a file.
//
//   const map = RingletMap.create(element, { onTap: (id) => {} });
//   map.show(graph, "links");
//
// A layer is an entry of RingletMap.layers: a title, a legend of [colour, text], a function from
// the graph to edges {source, target, colour, width, arrow, dashed, label}, and perhaps its own
// `place` and a `note` to go under each node's name.
// Colours name CSS variables of the page.
"use strict";
const RingletMap = (() => {
  const WEAK = 0.5;
  const FAIR = 0.65;
  const MAX_LABELS = 120;
  const FALLBACK = {
    ground: "#f3f5f4", ink: "#1c2624", faint: "#5f6d69", link: "#9fb0ab",
    good: "#14866d", warn: "#c27400", bad: "#cc3340", accent: "#2b62c9",
  };

  function pairs(graph) {
    const edges = new Map();
    for (const { source, target, properties } of graph.links) {
      const ends = [source, target].sort();
      const key = ends.join(" ");
      // Both ends report the link, each at its own time, so it gets the mean of the two.
      const reported = properties.quality * properties.quality_back;
      const quality = (reported + (edges.get(key)?.quality ?? reported)) / 2;
      const colour = quality < WEAK ? "bad" : quality < FAIR ? "warn" : "link";
      edges.set(key, { source: ends[0], target: ends[1], quality, colour, width: 1 + quality, dashed: quality < WEAK });
    }
    return [...edges.values()];
  }

  function successors(graph) {
    return graph.links.filter((link) => link.properties.successor).map(({ source, target, properties: { parent } }) => (
      { source, target, colour: parent ? "accent" : "link", width: parent ? 2.4 : 1.4, arrow: true }));
  }

  function ring(graph) {
    const online = graph.nodes.filter(({ properties }) => properties.status === "online");
    const lefts = new Map(online.map(({ id, properties }) => [id, properties.ring?.left]));
    return online.filter(({ properties }) => properties.ring?.right).map(({ id, properties: { ring: { right } } }) => {
      const mutual = lefts.get(right) === id;
      return { source: id, target: right, colour: mutual ? "accent" : "warn", width: 2, arrow: true, dashed: !mutual };
    });
  }

  const treesOf = (graph) => graph.nodes.filter(({ properties }) => properties.status === "online" && properties.trees)
    .map(({ id, properties }) => ({ id, ...properties.trees }));
  const rate = (bps) => (bps >= 1e6 ? `${+(bps / 1e6).toFixed(1)} Mbit/s` : bps >= 1e3 ? `${+(bps / 1e3).toPrecision(3)} kbit/s` : `${bps} bit/s`);

  /** A reservation stays on its path when the tree moves, so it may lie on a link off the tree. */
  function widest(graph) {
    const edges = new Map();
    const nodes = treesOf(graph);
    const key = (...ends) => ends.sort().join(" ");
    for (const { id, widest: { parent } } of nodes) {
      if (parent) edges.set(key(id, parent), { source: id, target: parent, colour: "accent", width: 2, arrow: true });
    }
    for (const { id, reservations } of nodes) {
      for (const { address, reserved_bps: bps } of reservations) {
        const edge = edges.get(key(id, address)) ?? { source: id, target: address };
        edges.set(key(id, address), { ...edge, colour: "warn", width: 4, label: rate(bps) });
      }
    }
    return [...edges.values()];
  }

  function flow({ trees }) {
    if (!trees) return "";
    return trees.widest.root ? "root" : rate(trees.widest.flow_bps);
  }

  function groups(graph) {
    const nodes = treesOf(graph);
    const names = new Map(nodes.flatMap((node) => node.groups).filter((group) => group.member_of).map((group) => [group.id, group.member_of]));
    return nodes.flatMap(({ id, groups: all }) => [...new Set(all.map((group) => group.parent))].filter(Boolean).map((parent) => {
      const here = all.filter((group) => group.parent === parent);
      const connected = here.every((group) => group.connected);
      const label = names.size > 1 ? here.map((group) => names.get(group.id) ?? group.id).join(", ") : "";
      return { source: id, target: parent, colour: connected ? "accent" : "warn", width: 2.4, arrow: true, dashed: !connected, label };
    }));
  }

  const memberships = ({ trees }) => (trees?.groups ?? []).map((group) => group.member_of).filter(Boolean).join(", ");

  const layers = {
    links: { title: "Links", edges: pairs, legend: [["link", "good link"], ["warn", "fair"], ["bad", "weak"]] },
    dag: { title: "c-DAG", edges: successors, legend: [["accent", "shortest way to a gateway"], ["link", "other way to a gateway"]] },
    ring: { title: "Ring", edges: ring, place: RingletLayout.circle, legend: [["accent", "next address, agreed"], ["warn", "not yet agreed"]] },
    widest: { title: "Widest", edges: widest, note: flow, legend: [["accent", "widest way to the root, with the rate free"], ["warn", "reserved"]] },
    groups: { title: "Groups", edges: groups, note: memberships, legend: [["accent", "group tree; members show their groups"], ["warn", "cut off"]] },
  };

  /** Sizes are in pixels of the screen, so that zooming in makes room and not larger dots. */
  function stylesheet(colour, px, dot, labelled) {
    const size = (factor) => ({ width: dot * factor * px, height: dot * factor * px });
    const tone = (edge) => colour(edge.data("colour"));
    const thinning = Math.min(1, dot / 14);
    return Object.entries({
      node: {
        ...size(1), label: labelled ? "data(label)" : "", "background-color": colour("good"),
        "border-width": 2 * thinning * px, "border-color": colour("ground"), color: colour("ink"),
        "font-size": (dot < 16 ? 9 : 12) * px, "font-family": "system-ui, sans-serif", "text-valign": "bottom",
        "text-margin-y": 4 * px, "text-outline-color": colour("ground"), "text-outline-width": 2.5 * px,
        "text-wrap": "ellipsis", "text-max-width": 140 * px, "overlay-opacity": 0,
      },
      "node[?gateway]": { ...size(Math.max(1.3, 14 / dot)), shape: "round-rectangle", "background-color": colour("ink"), label: "data(label)", "font-weight": "bold", "z-index": 2 },
      "node[?leaf]": { ...size(1.15), shape: "diamond" },
      "node[?asleep]": { "background-color": colour("accent") },
      "node[status = 'unknown']": { "background-color": colour("link"), color: colour("faint") },
      "node[status = 'offline']": { "background-color": colour("bad"), color: colour("bad") },
      "node[?off]": { "background-color": colour("ground"), "border-color": colour("bad"), "border-width": 3 * px, color: colour("bad") },
      "node[?noted]": { "text-wrap": "wrap" },
      "node.marked": { "underlay-color": colour("accent"), "underlay-opacity": 0.25, "underlay-padding": 7 * px, "underlay-shape": "ellipse", "z-index": 3 },
      "node.named": { label: "data(label)", "z-index": 4 },
      // A haystack edge runs from centre to centre, which is far quicker to work out, but has no arrow.
      edge: { width: (edge) => edge.data("width") * thinning * px, "line-color": tone, "curve-style": "haystack", "haystack-radius": 0, events: "no" },
      "edge[?label]": {
        label: "data(label)", color: tone, "font-size": 11 * px, "font-family": "system-ui, sans-serif",
        "text-outline-color": colour("ground"), "text-outline-width": 3 * px,
      },
      "edge[?arrow]": { "curve-style": "straight", "target-arrow-shape": "triangle", "target-arrow-color": tone, "arrow-scale": Math.min(1, px) * 0.9 },
      "edge[?dashed]": { "line-style": "dashed", "line-dash-pattern": [6 * px, 4 * px] },
    }).map(([selector, style]) => ({ selector, style }));
  }

  function create(container, { onTap = () => {} } = {}) {
    const cy = cytoscape({ container, autoungrabify: true, autounselectify: true, minZoom: 0.002, maxZoom: 6 });
    let styledFor = "";
    let points = new Map();
    let laidOutFor = "";
    let arrangement = "";
    let steered = false;
    let restyling;

    function restyle() {
      const { x1, x2, y1, y2 } = cy.extent();
      const inView = cy.nodes().filter((node) => {
        const { x, y } = node.position();
        return x >= x1 && x <= x2 && y >= y1 && y <= y2;
      }).length;
      const roomPx = Math.min(RingletLayout.HOP_PX * cy.zoom(), Math.sqrt((cy.width() * cy.height()) / (inView || 1)));
      const dot = Math.max(6, Math.min(20, roomPx / 3.5));
      const labelled = inView <= MAX_LABELS && roomPx > 35;
      const page = getComputedStyle(container);
      const palette = Object.fromEntries(Object.entries(FALLBACK).map(([name, plain]) => [name, page.getPropertyValue(`--${name}`).trim() || plain]));
      // A new style sheet has every element worked out anew, which takes long in a large mesh.
      const wanted = JSON.stringify([palette, cy.zoom(), dot, labelled]);
      if (wanted !== styledFor) cy.style(stylesheet((name) => palette[name], 1 / cy.zoom(), dot, labelled));
      styledFor = wanted;
    }

    function fit() {
      steered = false;
      if (cy.nodes().empty()) return;
      const [xs, ys] = ["x", "y"].map((axis) => cy.nodes().map((node) => node.position(axis)));
      const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
      const zoom = Math.max(cy.minZoom(), Math.min(2, (cy.width() - 100) / (right - left), (cy.height() - 80) / (bottom - top)));
      cy.viewport({ zoom, pan: { x: (cy.width() - zoom * (left + right)) / 2, y: (cy.height() - zoom * (top + bottom)) / 2 } });
      restyle();
    }

    /** Nodes move only when one comes, goes or gets its first link, not while the mesh heals. */
    const everLinked = new Set();
    function arrange(graph, layer) {
      graph.links.forEach(({ source, target }) => everLinked.add(source).add(target));
      const key = JSON.stringify([everLinked.size, graph.nodes.map(({ id, properties }) => [id, properties.position])]);
      if (key !== laidOutFor) {
        const steady = points.size > 0.9 * graph.nodes.length && laidOutFor.startsWith(`[${everLinked.size},`);
        points = RingletLayout.place(graph, steady ? points : undefined);
        laidOutFor = key;
      }
      const wanted = key + (layer.place ? layer.title : "");
      if (wanted === arrangement) return;
      const reshaped = arrangement.startsWith(key);
      arrangement = wanted;
      const shown = layer.place?.(graph) ?? points;
      cy.nodes().positions((node) => shown.get(node.id()));
      if (reshaped || !steered) fit();
    }

    function update(group, items) {
      const wanted = new Map(items.map((data) => [data.id, data]));
      cy[group]().filter((element) => !wanted.has(element.id())).remove();
      const fresh = [];
      for (const data of wanted.values()) {
        const element = cy.getElementById(data.id);
        if (element.empty()) fresh.push({ group, data });
        else if (Object.keys(data).some((key) => data[key] !== element.data(key))) element.data(data);
      }
      cy.add(fresh);
    }

    /** The ids in `off` are drawn as switched off, whatever their status. */
    function show(graph, layerName, off = []) {
      const layer = layers[layerName];
      const ids = new Set(graph.nodes.map((node) => node.id));
      cy.batch(() => {
        update("nodes", graph.nodes.map(({ id, label, properties }) => {
          const { status, gateway } = properties;
          const note = status === "online" && layer.note?.(properties);
          return { id, label: note ? `${label}\n${note}` : label, noted: Boolean(note), status, gateway, leaf: Boolean(properties.leaf), asleep: Boolean(properties.asleep), off: off.includes(id) };
        }));
        update("edges", layer.edges(graph).filter(({ source, target }) => ids.has(source) && ids.has(target))
          .map((edge) => ({ arrow: false, dashed: false, label: "", ...edge, id: `${edge.source} to ${edge.target}` })));
        // In the batch, so that new elements are styled once, and where they will stay.
        arrange(graph, layer);
      });
    }

    /** Rings these nodes, and names the first. */
    function mark(ids) {
      cy.batch(() => {
        cy.nodes(".marked").removeClass("marked named");
        ids.forEach((id, i) => cy.getElementById(id).addClass(i ? "marked" : "marked named"));
      });
    }

    cy.on("tap", (event) => onTap(event.target === cy ? null : event.target.id()));
    cy.on("mouseover mouseout", "node", ({ type, target }) => {
      container.style.cursor = type === "mouseover" ? "pointer" : "";
      target.toggleClass("named", type === "mouseover" || target.hasClass("marked"));
    });
    cy.on("dragpan scrollzoom pinchzoom", () => {
      steered = true;
      clearTimeout(restyling);
      restyling = setTimeout(restyle, 120);
    });
    cy.on("resize", () => steered || fit());
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", restyle);
    return { show, mark, fit, cy };
  }

  return { create, layers };
})();

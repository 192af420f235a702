// The ways to look at a mesh: its links, or one of its routing structures.
//
// A layer has a title, a legend of [colour, text, dashed], and a function from a NetJSON graph to edges
// {source, target, colour, width, arrow, dashed, label}. It may also have its own `place`, and a
// `note` to go under each node's name. Colours name CSS variables of the page.
"use strict";
const RingletLayers = (() => {
  // Shares of the exchanges on a link that succeed at the first try.
  const WEAK = 0.5;
  const FAIR = 0.65;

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

  return {
    links: { title: "Links", edges: pairs, legend: [["link", "good link"], ["warn", "fair"], ["bad", "weak", true]] },
    dag: { title: "Uplinks", edges: successors, legend: [["accent", "best path to a gateway"], ["link", "fallback path"]] },
    ring: { title: "Ring", edges: ring, place: RingletLayout.circle, legend: [["accent", "next address, confirmed by both"], ["warn", "not yet confirmed", true]] },
    widest: { title: "Bandwidth", edges: widest, note: flow, legend: [["accent", "path to the root with the most free bandwidth"], ["warn", "reserved"]] },
    groups: { title: "Groups", edges: groups, note: memberships, legend: [["accent", "group tree; members show their groups"], ["warn", "cut off", true]] },
  };
})();

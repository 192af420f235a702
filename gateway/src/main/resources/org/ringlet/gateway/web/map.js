// The picture of a mesh. It takes a NetJSON graph as /api/topology gives it, fetches nothing, and
// needs only layout.js, layers.js, viewport.js and painter.js, so it also works inlined in a file.
//
//   const map = RingletMap.create(element, { onTap: (id) => {} });
//   map.show(graph, "links");
"use strict";
const RingletMap = (() => {
  // How far from a node's centre a finger or the mouse still means that node.
  const REACH_PX = 16;
  // While at least this share of the nodes has a place already, a new layout starts from the old one.
  const STEADY_SHARE = 0.9;

  function create(container, { onTap = () => {}, pageScrolls = false } = {}) {
    const canvas = document.createElement("canvas");
    canvas.style.cssText = "position: absolute; width: 100%; height: 100%";
    canvas.setAttribute("role", "application");
    canvas.setAttribute("aria-label", "Picture of the mesh. The arrow keys move it, and plus and minus zoom.");
    container.style.position = "relative";
    container.replaceChildren(canvas);

    const everLinked = new Set();
    let layout = { key: "", linked: 0, points: new Map() };
    let placedBy;
    let points = new Map();
    let [nodes, edges, marked] = [[], [], []];
    let hovered = null;
    let drawn = { nodes: [], edges: [] };
    let frame = 0;
    let fittedSize;

    const viewport = RingletViewport.create(canvas, {
      pageScrolls,
      onMove: repaint,
      onTap: (at) => onTap(nodeAt(at)),
      onHover(at) {
        const id = at && nodeAt(at);
        if (id === hovered) return;
        hovered = id;
        canvas.style.cursor = id ? "pointer" : "";
        repaint();
      },
    });
    const size = () => `${canvas.clientWidth} ${canvas.clientHeight}`;

    function fit() {
      fittedSize = size();
      viewport.fit([...points.values()]);
    }

    function onResize() {
      if (viewport.wasMovedByUser()) repaint();
      else if (size() !== fittedSize) fit();
    }

    function nodeAt(at) {
      const away = (node) => RingletViewport.distance(node, at);
      return drawn.nodes.filter((node) => away(node) <= REACH_PX).sort((a, b) => away(a) - away(b))[0]?.id ?? null;
    }

    function paint() {
      frame = 0;
      if (!canvas.clientWidth) return;
      const ringed = new Set(marked);
      const byId = new Map(nodes.map((node) => [node.id, {
        ...node, ...viewport.toScreen(points.get(node.id)), marked: ringed.has(node.id), named: node.id === marked[0] || node.id === hovered,
      }]));
      const picture = {
        nodes: [...byId.values()],
        edges: edges.map((edge) => ({ ...edge, from: byId.get(edge.source), to: byId.get(edge.target) })).filter(({ from, to }) => from && to),
      };
      RingletPainter.paint(canvas, picture.nodes, picture.edges, RingletLayout.HOP_PX * viewport.zoom());
      drawn = picture;
    }

    function repaint() {
      frame ||= requestAnimationFrame(paint);
    }

    /** Nodes move only when one comes, goes or gets its first link, not while the mesh heals. */
    function arrange(graph, { place }) {
      graph.links.forEach(({ source, target }) => everLinked.add(source).add(target));
      const key = JSON.stringify(graph.nodes.map(({ id, properties }) => [id, properties.position]));
      const sameLinked = layout.linked === everLinked.size;
      if (key !== layout.key || !sameLinked) {
        const steady = sameLinked && layout.points.size > STEADY_SHARE * graph.nodes.length;
        layout = { key, linked: everLinked.size, points: RingletLayout.place(graph, steady ? layout.points : undefined) };
      }
      points = place?.(graph) ?? layout.points;
      if (place !== placedBy || !viewport.wasMovedByUser()) fit();
      placedBy = place;
    }

    /** The ids in `off` are drawn as switched off, whatever their status. */
    function show(graph, layerName, off = []) {
      const layer = RingletLayers[layerName];
      nodes = graph.nodes.map(({ id, label, properties }) => {
        const { status, gateway, leaf, asleep } = properties;
        return { id, label, note: status === "online" && layer.note?.(properties), status, gateway, leaf, asleep, off: off.includes(id) };
      });
      edges = layer.edges(graph);
      arrange(graph, layer);
      repaint();
    }

    /** Rings these nodes, and names the first. */
    function mark(ids) {
      if (String(ids) === String(marked)) return;
      marked = ids;
      repaint();
    }

    function reveal(id) {
      if (points.has(id) && canvas.clientWidth) viewport.reveal(points.get(id));
    }

    new ResizeObserver(onResize).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
    /** `drawn` gives what is on the canvas, which nothing else in the page can see. */
    return { show, mark, reveal, fit, drawn: () => drawn };
  }

  return { create, layers: RingletLayers };
})();

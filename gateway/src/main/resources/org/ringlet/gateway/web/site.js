// The nodes where they stand, to scale. Leaflet takes strings for markup, so it gets only elements.
import { api, colour, fill, h, loadLibrary, shownStatus } from "./page.js";

await loadLibrary("leaflet");

const MAX_ZOOM = 21;
const DOT_RADIUS_PX = { usual: 7, large: 10 };
// As `#site .name` in style.css sets them.
const NAME = { font: "12px system-ui, sans-serif", paddingPx: 4, heightPx: 18 };
const HOVER_REACH_PX = 4;
const TONES = { online: "good", asleep: "accent", offline: "bad", unknown: "link" };

const length = (metres) => (metres < 1000 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(1)} km`);

/** `onPick` gets the position of a click beside the nodes. */
export function siteMap(element, { onTap, onPick }) {
  const [canvas, note] = [h("div", { class: "canvas" }), h("p", { class: "faint" })];
  let map, drawing, base, inDegrees, points = new Map(), drawn, redraw;
  const ruler = Object.assign(h("canvas").getContext("2d"), { font: NAME.font });
  element.replaceChildren(canvas, note);

  /** Metres are drawn on a plain plane, since nothing says where on Earth they start. */
  function create() {
    map?.remove();
    // Canvas and not SVG, which would add an element to the page for each node and link.
    const renderer = L.canvas({ tolerance: HOVER_REACH_PX });
    map = L.map(canvas, { renderer, zoomSnap: 0.25, ...(inDegrees ? { maxZoom: MAX_ZOOM } : { crs: L.CRS.Simple, minZoom: -12, maxZoom: 5 }) });
    map.attributionControl.setPrefix(false);
    L.control.scale({ imperial: false }).addTo(map);
    if (inDegrees && base.tiles) {
      L.tileLayer(base.tiles, {
        maxZoom: MAX_ZOOM, minZoom: base.min_zoom ?? 0, maxNativeZoom: base.max_zoom ?? 19, attribution: h("span", {}, base.attribution).innerHTML,
      }).addTo(map);
    }
    drawing = L.layerGroup().addTo(map);
    map.on("click", ({ latlng }) => {
      const { lat, lng } = inDegrees ? latlng.wrap() : latlng;
      onPick(inDegrees ? { lat: +lat.toFixed(6), lon: +lng.toFixed(6) } : { x: Math.round(lng), y: Math.round(lat) });
    });
    fit();
    // Which names have room depends on the zoom and on what is in view.
    map.on("moveend", () => redraw?.());
  }

  function fit() {
    if (points.size) map.fitBounds([...points.values()], { padding: [45, 45], maxZoom: inDegrees ? 18 : 2, animate: false });
    else map.setView([0, 0], base.min_zoom ?? 2);
  }

  /** The nodes with their places in pixels, where those that share a position stand side by side. */
  function dotsOf(nodes, selected) {
    const sharing = new Map(nodes.map(({ id }) => [String(points.get(id)), []]));
    nodes.forEach((node) => sharing.get(String(points.get(node.id))).push(node));
    return [...sharing.values()].flatMap((group) => {
      const home = map.project(points.get(group[0].id));
      const places = RingletLayout.spread(group.map(({ id }) => [id, home]), 2 * DOT_RADIUS_PX.usual);
      return group.map((node) => {
        const { x, y } = places.get(node.id);
        const named = node.id === selected;
        return { ...node, x, y, named, radius: node.gateway || named ? DOT_RADIUS_PX.large : DOT_RADIUS_PX.usual };
      });
    });
  }

  function draw(nodes, links, selected) {
    drawing.clearLayers();
    const palette = Object.fromEntries(["good", "warn", "bad", "accent", "link", "ink", "paper"].map((name) => [name, colour(name)]));
    for (const { source, target, colour: tone, dashed } of links) {
      const ends = [points.get(source), points.get(target)];
      const own = source === selected || target === selected;
      L.polyline(ends, { color: palette[tone], weight: own ? 4 : 2.5, dashArray: dashed ? "6 6" : null })
        .bindTooltip(h("span", {}, length(map.distance(...ends))), { permanent: own, sticky: !own, direction: own ? "center" : "top", className: "distance" })
        .addTo(drawing);
    }
    const dots = dotsOf(nodes, selected);
    const view = map.getPixelBounds();
    const names = RingletPainter.placeNames(dots.filter(({ x, y }) => view.contains([x, y])),
      ({ label }) => ({ width: ruler.measureText(label).width + 2 * NAME.paddingPx, height: NAME.heightPx }),
      { x: view.min.x, y: view.min.y, width: view.getSize().x, height: view.getSize().y });
    for (const dot of dots) {
      const { id, label, status, gateway, x, y, radius } = dot;
      const box = names.get(dot);
      const where = box ? { permanent: true, direction: "center", offset: [box.x + box.width / 2 - x, box.y + box.height / 2 - y] } : { direction: "bottom" };
      L.circleMarker(map.unproject([x, y]), {
        radius, weight: 2, color: palette[id === selected ? "accent" : "paper"], fillOpacity: 1,
        fillColor: palette[gateway && status === "online" ? "ink" : TONES[status]], bubblingMouseEvents: false,
      }).bindTooltip(h("span", {}, label), { ...where, className: "name" })
        .on("click", () => onTap(id))
        .addTo(drawing);
    }
  }

  async function show(graph, selected) {
    base ??= await api("map");
    const having = (key) => graph.nodes.filter(({ properties }) => properties.position?.[key] !== undefined);
    const degrees = having("lat").length >= having("x").length;
    const placed = having(degrees ? "lat" : "x");
    points = new Map(placed.map(({ id, properties: { position: at } }) => [id, degrees ? [at.lat, at.lon] : [at.y, at.x]]));
    redraw = null;
    if (degrees !== inDegrees) {
      inDegrees = degrees;
      drawn = null;
      create();
    }
    map.invalidateSize();
    const nodes = placed.map(({ id, label, properties }) => ({ id, label, status: shownStatus(properties), gateway: properties.gateway }));
    const links = RingletMap.layers.links.edges(graph).filter(({ source, target }) => points.has(source) && points.has(target))
      .map(({ source, target, colour: tone, dashed }) => ({ source, target, colour: tone, dashed }));
    const picture = JSON.stringify([nodes, links, [...points], selected, colour("ink"), map.getSize()]);
    redraw = () => draw(nodes, links, selected);
    if (picture !== drawn) redraw();
    drawn = picture;
    const missing = graph.nodes.length - placed.length;
    fill(note, base.error && `No base map: ${base.error}. `,
      missing > 0 && `${missing} ${missing === 1 ? "node has" : "nodes have"} no position in ${degrees ? "degrees" : "metres"}. `,
      missing > 0 && h("span", { class: "acts" }, "Place one from its page. "),
      links.some((link) => link.colour !== "link") && "Orange links are fair, and red dashed ones are weak.");
  }

  return { show, fit: () => map && fit() };
}

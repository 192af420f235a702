// Polls the collector, and keeps header, map and side panel up to date.
import { api, choices, fill, h, once, shownStatus, timeline } from "./page.js";
import { queueList } from "./queue.js";

const POLL_MS = 1000;
// A large mesh is polled less often, to spare a small gateway.
const POLL_MS_PER_NODE = 6;

const byId = (id) => document.getElementById(id);
let graph = { nodes: [], links: [] };
let status = { findings: [] };
let view = "Mesh";
let layer = "links";
let selected = null;
let page = null;

const mesh = {
  nameOf: (address) => graph.nodes.find((node) => node.id === address)?.label ?? address,
  mark: (addresses) => map.mark(addresses),
  metresFarOff: (address) => RingletLayout.farOff(graph.nodes).get(address),
  canSwitch: () => status.switched_off !== undefined,
  isOff: (address) => status.switched_off?.includes(address),
  flip: (address) => api(`nodes/${address}/power`, { on: mesh.isOff(address) }).finally(refresh),
};

function onTap(address) {
  if (address && byId("kill").checked && !status.read_only) mesh.flip(address);
  else location.hash = address ? `node/${address}` : "";
}

const map = RingletMap.create(byId("map"), { onTap });

// The first view needs none of these, nor the libraries behind them.
const nodeModule = once(() => import("./node.js"));
const site = once(async () => (await import("./site.js")).siteMap(byId("site"), { onTap, onPick: (at) => page?.pick(at) }));
const table = once(async () => (await import("./table.js")).nodeTable(byId("table")));
const orders = once(async () => (await import("./orders.js")).orderList(byId("orders")));

async function drawStage() {
  const drawn = ["Mesh", "Map"].includes(view);
  fill(byId("views"), choices(["Mesh", "Map", "Table", ...(status.takes_orders ? ["Orders"] : [])], view, (name) => {
    view = name;
    drawStage().catch(showFailure);
  }));
  ["map", "legend", "protocols"].forEach((id) => (byId(id).hidden = view !== "Mesh"));
  byId("fit").hidden = !drawn;
  byId("site").hidden = view !== "Map";
  byId("layers").hidden = view !== "Mesh" || !byId("routing").checked;
  byId("kill-switch").hidden = !drawn || !mesh.canSwitch();
  byId("table").hidden = view !== "Table";
  byId("orders").hidden = view !== "Orders";
  if (view === "Table") (await table()).show(await api("nodes"));
  else if (view === "Orders") (await orders()).show(await api("orders"));
  else if (view === "Map") await (await site()).show(graph, selected);
  else drawMap();
}

function drawMap() {
  fill(byId("layers"), choices(Object.keys(RingletMap.layers), layer, (name) => {
    layer = name;
    drawMap();
  }, (name) => RingletMap.layers[name].title));
  const key = (shape, colour, text) => h("li", {}, h("i", { class: shape, style: `--tone: var(--${colour})` }), text);
  fill(byId("legend"), key("square", "ink", "gateway"), key("dot", "good", "online"), key("dot", "bad", "offline"),
    graph.nodes.some((node) => node.properties.status === "unknown") && key("dot", "link", "not heard"),
    graph.nodes.some((node) => node.properties.leaf) && [key("diamond", "good", "leaf"), key("diamond", "accent", "asleep")],
    RingletMap.layers[layer].legend.map(([colour, text, dashed]) => key(dashed ? "dashed" : "line", colour, text)));
  byId("empty").hidden = graph.nodes.length > 0;
  map.show(graph, layer, status.switched_off);
}

function drawHeader() {
  document.title = `${status.network} · Ringlet`;
  document.body.classList.toggle("viewer", Boolean(status.read_only));
  fill(byId("network"), status.network);
  fill(byId("counts"), [["online", "online"], ["asleep", "asleep"], ["offline", "offline"], ["unknown", "not heard"]].map(([name, text]) => {
    const count = graph.nodes.filter((node) => shownStatus(node.properties) === name).length;
    return count > 0 && h("span", { class: `pill ${name}` }, `${count} ${text}`);
  }));
  fill(byId("names"), graph.nodes.map((node) => h("option", { value: node.label })));
}

function finding({ severity, text, nodes }) {
  const pointing = { href: `#node/${nodes[0]}`, onmouseenter: () => map.mark(nodes), onmouseleave: () => selected || map.mark([]) };
  return h("li", { class: severity }, nodes.length ? h("a", pointing, text) : h("span", {}, text));
}

/** Also while a node's page hides them, so that the last ones are there if the gateway stops answering. */
function drawFindings() {
  fill(byId("findings"), status.findings.length ? status.findings.map(finding) : h("li", { class: "online" }, h("span", {}, "Nothing is wrong.")));
}

async function drawPanel() {
  // The page of a node that is retired, or was never there, gives way to the overview.
  const known = Boolean(page) && graph.nodes.some((node) => node.id === selected);
  byId("node").hidden = !known;
  byId("overview").hidden = known;
  if (known) return page.refresh(Date.parse(status.time));
  const [events, queue] = await Promise.all([api("events?limit=40"), api("queue")]);
  fill(byId("queue"), queueList({ ...queue, ended: [] }, mesh.nameOf));
  fill(byId("timeline"), timeline(events));
}

function showFailure(error) {
  console.warn(error);
  byId("alarm").hidden = false;
}

async function refresh() {
  try {
    [graph, status] = await Promise.all([api("topology"), api("status")]);
    drawHeader();
    drawFindings();
    await drawStage();
    await drawPanel();
    byId("alarm").hidden = true;
  } catch (error) {
    showFailure(error);
  }
}

async function navigate() {
  const { nodePage } = location.hash.startsWith("#node/") ? await nodeModule() : {};
  selected = location.hash.match(/^#node\/([0-9a-f]{8})$/)?.[1];
  page?.close();
  page = selected && nodePage(byId("node"), selected, mesh);
  byId("node").hidden = !selected;
  byId("overview").hidden = Boolean(selected);
  await refresh();
  map.mark(selected ? [selected] : []);
}

async function poll() {
  if (!document.hidden) await refresh();
  setTimeout(poll, Math.max(POLL_MS, graph.nodes.length * POLL_MS_PER_NODE));
}

byId("routing").onchange = ({ target }) => {
  layer = target.checked ? "dag" : "links";
  drawStage();
};
byId("fit").onclick = async () => (view === "Map" ? await site() : map).fit();
byId("search").onchange = ({ target }) => {
  const wanted = target.value.trim().toLowerCase();
  const found = graph.nodes.find((node) => node.id === wanted || node.label.toLowerCase() === wanted)
    ?? graph.nodes.find((node) => wanted && node.label.toLowerCase().includes(wanted));
  if (found) {
    location.hash = `node/${found.id}`;
    map.reveal(found.id);
    target.value = "";
  }
};
window.onhashchange = navigate;
// For a browser's console, and for tests.
window.ringletMap = map;
await navigate().catch(console.warn);
setTimeout(poll, POLL_MS);
// A browser never retries an import that has failed, so they are fetched while the gateway is known to answer.
setTimeout(() => Promise.all([nodeModule(), site(), table(), orders()]).catch(console.warn), POLL_MS);

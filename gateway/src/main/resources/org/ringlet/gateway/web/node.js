// The page of one node.
import { chart } from "./chart.js";
import { api, duration, fill, h, nodeLink, pressable, timeline } from "./page.js";

const SPANS = ["1h", "24h", "7d", "90d"];
const CHART_REFRESH_MS = 5000;
const FAILURES = new Map([
  ["unreachable", "The node cannot be reached."],
  ["timed_out", "No answer came in time."],
  ["over_budget", "Not sent: the downlink's budget is used up. Try again shortly."],
]);

const percent = (share) => `${Math.round(100 * share)}%`;
const failure = (answer) => FAILURES.get(answer.status) ?? answer.error ?? `${answer.code} ${answer.payload ?? ""}`;

/** `mesh` offers nameOf(address), mark(addresses), isOff(address), canSwitch() and flip(address). */
export function nodePage(element, address, mesh) {
  const [title, facts, power, devices, spans, charts, neighbours] = Array.from({ length: 7 }, () => h("div"));
  const events = h("ol", { class: "timeline" });
  const result = h("div", { id: "result", role: "status" });
  const link = (other) => nodeLink(other, mesh.nameOf(other));
  let span = "24h";
  let chartsDue = 0;
  let outputs = [];

  async function command(button, body, describe) {
    button.disabled = true;
    fill(result, "Waiting for the node …");
    try {
      fill(result, describe(await api(`nodes/${address}/command`, body)));
    } catch (error) {
      fill(result, error.message);
    }
    button.disabled = false;
  }

  function describeTrace(answer) {
    const { hops = [], broken, elapsed_ms: elapsedMs } = answer.trace ?? {};
    const path = hops.length ? [hops[0].from, ...hops.map((hop) => hop.to)] : [];
    mesh.mark([address, ...path]);
    return [
      h("div", {}, path.flatMap((each, i) => [i > 0 && " → ", link(each)])),
      answer.status === "answered"
        ? h("div", { class: "faint" }, `${hops.length} ${hops.length === 1 ? "hop" : "hops"}, there and back in ${elapsedMs} ms`)
        : h("div", { class: "error toned" }, failure(answer), broken && [" It breaks between ", link(broken.from), " and ", link(broken.to), "."]),
    ];
  }

  function factsOf({ state, heard, status }, now) {
    const fact = (name, ...value) => h("div", {}, h("dt", {}, name), h("dd", {}, ...value));
    return h("dl", { class: "facts" },
      fact("Address", address),
      heard && fact("Last heard", `${duration(Math.max(0, now - Date.parse(heard)) / 1000)} ago`),
      state && [
        status === "online" && fact("Uptime", duration(state.uptime_s + Math.max(0, now - Date.parse(state.time)) / 1000)),
        status === "online" && fact("Uplink", state.gateway ? "gateway" : state.uplink.status),
        fact("Airtime used", `${state.airtime_s.toFixed(state.airtime_s < 10 ? 2 : 0)} s`, state.uptime_s > 0 && ` · ${((100 * state.airtime_s) / state.uptime_s).toFixed(2)}%`),
        fact("Readings waiting", state.outbox),
      ]);
  }

  function deviceRow({ device, output, values, fault }) {
    if (!output) return fault && h("p", { class: "error toned" }, `${device}: ${fault}`);
    const set = (text, value) => pressable(text, values.value === value, ({ target }) => command(
      target, { method: "PUT", path: `/outputs/${device}`, payload: value },
      (answer) => (answer.code === "2.04" ? `${device} is set to ${value}.` : failure(answer))));
    return h("div", { class: "row spread" }, h("span", {}, device, fault && `: ${fault}`), h("div", { class: "choices output" }, set("Off", 0), set("On", 1)));
  }

  function neighbourTable({ neighbours: links, uplink }) {
    const role = (other) => (other === uplink.parent ? " parent" : uplink.successors.includes(other) && " successor");
    const quality = (share) => h("td", { class: share < 0.7 ? "warning toned" : "" }, percent(share));
    return h("table", {},
      h("tr", {}, ["Node", "Out", "In", "Cost"].map((name) => h("th", {}, name))),
      [...links].sort((a, b) => a.cost - b.cost).map((each) => h("tr", {},
        h("td", {}, link(each.address), h("span", { class: "faint" }, role(each.address))),
        quality(each.outbound), quality(each.inbound), h("td", {}, each.cost))));
  }

  async function refreshCharts() {
    chartsDue = Date.now() + CHART_REFRESH_MS;
    fill(spans, h("div", { class: "choices" }, SPANS.map((each) => pressable(each, each === span, () => {
      span = each;
      refreshCharts();
    }))));
    const series = (await api(`nodes/${address}/series?from=${span}`)).filter(({ device }) => !outputs.includes(device));
    fill(charts, series.length ? series.map(chart) : h("p", { class: "faint" }, "No readings in this time."));
  }

  /** `now` is the gateway's time, which the browser's need not match. */
  async function refresh(now) {
    const [node, recent] = await Promise.all([api(`nodes/${address}`), api(`events?node=${address}&limit=12`)]);
    fill(title, h("div", { class: "row" }, h("h1", {}, node.name), h("span", { class: `pill ${node.status}` }, node.status), h("span", { class: "faint" }, node.reason)));
    fill(facts, factsOf(node, now));
    fill(power, mesh.canSwitch() && h("button", { type: "button", id: "power", onclick: () => mesh.flip(address) }, mesh.isOff(address) ? "Revive" : "Kill"));
    outputs = node.devices.filter((each) => each.output).map((each) => each.device);
    fill(devices, node.devices.map(deviceRow));
    fill(neighbours, node.state ? neighbourTable(node.state) : h("p", { class: "faint" }, "It has sent no report."));
    fill(events, timeline(recent));
    if (Date.now() >= chartsDue) await refreshCharts();
  }

  element.replaceChildren(
    h("p", {}, h("a", { href: "#" }, "← Whole mesh")), title, facts,
    h("div", { class: "row" }, h("button", { type: "button", id: "trace", onclick: ({ target }) => command(target, { method: "TRACE" }, describeTrace) }, "Trace"), power),
    result, devices,
    h("h2", {}, "Readings"),
    h("div", { class: "row spread" }, spans, h("a", { href: `api/readings.csv?node=${address}` }, "CSV")), charts,
    h("h2", {}, "Neighbours"), neighbours,
    h("h2", {}, "Timeline"), events);
  return { refresh };
}

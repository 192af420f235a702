// The page of one node.
import { chartBox } from "./chart.js";
import { manager } from "./manage.js";
import { api, choices, clock, delivery, duration, fill, h, margin, nodeLink, percent, pressable, shownStatus, SPANS, timeline } from "./page.js";
import { failure, queueList } from "./queue.js";
import { signalChart } from "./signal.js";

const CHART_REFRESH_MS = 5000;
const EXPIRY = "10m";

/** `mesh` offers nameOf(address), mark(addresses), metresFarOff(address), isOff(address), canSwitch() and flip(address). */
export function nodePage(element, address, mesh) {
  const [title, facts, power, devices, commands, spans, charts, neighbours] = Array.from({ length: 8 }, () => h("div"));
  const events = h("ol", { class: "timeline" });
  const result = h("div", { id: "result", role: "status" });
  const misplaced = h("div", { id: "misplaced", class: "warning toned", role: "status" });
  const link = (other) => nodeLink(other, mesh.nameOf(other));
  const manage = manager(address);
  const box = chartBox(charts);
  const signal = signalChart(address, mesh.nameOf);
  let shownSpan;
  let span = "24h";
  let chartsDue = 0;
  let outputs = [];
  let asleep = false;

  async function command(button, body, describe) {
    button.disabled = true;
    fill(result, "Waiting for the node …");
    try {
      const answer = await api(`nodes/${address}/command`, body);
      const retry = !body.expires_in && ["unreachable", "timed_out", "over_budget"].includes(answer.status) && body.method === "PUT"
        && h("div", {}, h("button", { type: "button", id: "enqueue", onclick: ({ target }) => command(target, { ...body, expires_in: EXPIRY }, describe) }, "Keep trying for 10 minutes"));
      fill(result, answer.status === "queued" ? "It is queued." : describe(answer), retry);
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

  function factsOf({ state, heard, status, devices: readings, delivery: arrived }, now) {
    const fact = (name, ...value) => h("div", {}, h("dt", {}, name), h("dd", {}, ...value));
    return h("dl", { class: "facts" },
      fact("Address", address),
      heard && fact("Last heard", `${duration(Math.max(0, now - Date.parse(heard)) / 1000)} ago`),
      state && [
        state.leaf && fact("Leaf", state.leaf.sleeps ? `wakes every ${duration(state.leaf.wakes_every_s)}` : "stays on"),
        state.leaf?.sleeps && fact(status === "online" ? "Next wake" : "Was due", clock(state.leaf.next_wake)),
        status === "online" && !asleep && fact("Uptime", duration(state.uptime_s + Math.max(0, now - Date.parse(state.time)) / 1000)),
        status === "online" && !asleep && fact("Uplink", state.gateway ? "gateway" : state.uplink.status),
        fact("Airtime used", `${state.airtime_s.toFixed(state.airtime_s < 10 ? 2 : 0)} s`, state.uptime_s > 0 && !state.leaf?.sleeps && ` · ${((100 * state.airtime_s) / state.uptime_s).toFixed(2)}% of the time`),
        fact("Readings waiting", state.outbox),
        arrived !== undefined && fact("Delivery", delivery(arrived)),
        state.version && fact("Version", state.version),
        fact("Protection", state.trust?.identity && readings.every((each) => each.sealed !== false)
          ? "end to end"
          : h("span", { class: "warning toned" }, state.trust?.identity ? "some readings unprotected" : "none: it has no identity.keys")),
        state.trust && fact("Link key", `number ${state.trust.sending_key}`, state.trust.accepted_keys.length > 1 && ` · accepts ${state.trust.accepted_keys.join(", ")}`),
        state.trust?.order > 0 && fact("Order", state.trust.order),
        ...Object.entries(state.trust?.refusals ?? {}).map(([cause, count]) => fact(`Refused: ${cause.replace("_", " ")}`, count)),
      ]);
  }

  function deviceRow({ device, output, values, fault }) {
    if (!output) return fault && h("p", { class: "error toned" }, `${device}: ${fault}`);
    const set = (text, value) => pressable(text, values.value === value, ({ target }) => command(
      target, { method: "PUT", path: `/outputs/${device}`, payload: value },
      (answer) => (answer.code === "2.04" ? `${device} is set to ${value}.` : failure(answer))));
    return h("div", { class: "row spread" }, h("span", {}, device, fault ? `: ${fault}` : ` is ${["off", "on"][values.value] ?? values.value}`), h("div", { class: "choices output acts" }, set("Off", 0), set("On", 1)));
  }

  function neighbourTable({ neighbours: links, uplink, leaf }) {
    const role = (other) => (leaf ? " host" : other === uplink.parent ? " parent" : uplink.successors.includes(other) && " fallback");
    const quality = (share) => h("td", { class: share < 0.7 ? "warning toned" : "" }, percent(share));
    const measured = links.some((each) => each.margin_db !== undefined);
    const levels = ({ margin_db: db, rssi_dbm: rssi, snr_db: snr }) => (db === undefined ? h("td", {}, "–") : h("td", { title: `RSSI ${rssi} dBm, SNR ${snr} dB` }, margin(db)));
    return h("table", {},
      h("tr", {}, ["Node", "Frames to it", "From it", measured ? "Margin" : "Cost"].map((name) => h("th", {}, name))),
      [...links].sort((a, b) => a.cost - b.cost).map((each) => h("tr", {},
        h("td", {}, link(each.address), h("span", { class: "faint" }, role(each.address))),
        quality(each.outbound), quality(each.inbound), measured ? levels(each) : h("td", {}, each.cost))));
  }

  async function refreshCharts() {
    chartsDue = Date.now() + CHART_REFRESH_MS;
    fill(spans, h("div", { class: "choices" }, choices(SPANS, span, (each) => {
      span = each;
      refreshCharts();
    })));
    const series = (await api(`nodes/${address}/series?from=${span}&coarse=true`)).filter(({ device }) => !outputs.includes(device));
    // Drawing anew would take the cursor or the zoom from under the pointer.
    if (!charts.matches(":hover") || shownSpan !== span) box.showEach(series);
    shownSpan = span;
    await signal.show(span);
  }

  /** `now` is the gateway's time, which the browser's need not match. */
  async function refresh(now) {
    const [node, recent, queue] = await Promise.all([api(`nodes/${address}`), api(`events?node=${address}&limit=12`), api(`queue?node=${address}`)]);
    asleep = Boolean(node.asleep);
    fill(title, h("div", { class: "row" }, h("h1", {}, node.name), h("span", { class: `pill ${shownStatus(node)}` }, shownStatus(node)), h("span", { class: "faint" }, node.reason)));
    manage.show(node);
    const farOffM = mesh.metresFarOff(address);
    fill(misplaced, farOffM && h("p", {}, `Its position is ${Math.round(farOffM / 1000)} km from the other nodes, so the Mesh view ignores it. `,
      node.position?.lat !== undefined && "Are latitude and longitude swapped?"));
    fill(facts, factsOf(node, now));
    fill(power, mesh.canSwitch() && h("button", { type: "button", id: "power", onclick: () => mesh.flip(address) }, mesh.isOff(address) ? "Switch on" : "Switch off"));
    outputs = node.devices.filter((each) => each.output).map((each) => each.device);
    fill(devices, node.devices.map(deviceRow));
    fill(commands, queueList(queue, mesh.nameOf));
    fill(neighbours, node.state ? neighbourTable(node.state) : h("p", { class: "faint" }, "It has sent no report."));
    fill(events, timeline(recent));
    if (Date.now() >= chartsDue) await refreshCharts();
  }

  element.replaceChildren(
    h("p", {}, h("a", { href: "#" }, "← Overview")), title, facts, manage.element, misplaced,
    h("div", { class: "row acts" }, h("button", { type: "button", id: "trace", onclick: ({ target }) => command(target, { method: "TRACE" }, describeTrace) }, "Trace"), power),
    result, devices, commands,
    h("h2", {}, "Readings"),
    h("div", { class: "row spread" }, spans, h("a", { href: `api/readings.csv?node=${address}` }, "CSV")), charts, signal.element,
    h("h2", {}, "Neighbours"), neighbours,
    h("h2", {}, "Timeline"), events);
  return { refresh, pick: manage.pick, close: () => (box.showEach([]), signal.close()) };
}

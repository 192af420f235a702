// The gateway's orders, and the form that takes a new one: first its estimate, and then a press to send it.
import { api, duration, fill, h, nodeLink } from "./page.js";

const MAX_BYTES = 1 << 20;
// The most urgent first: the words, and the class that gives the colour.
const STEPS = new Map([
  ["refused", ["refused", "error"]],
  ["rolled_back", ["rolled back", "error"]],
  ["on_trial", ["on trial", "warning"]],
  ["moved", ["on the new channel", "warning"]],
  ["ready", ["ready to change channel", "action"]],
  ["fetching", ["fetching", "action"]],
  ["has_new_key", ["has the new key", "action"]],
  ["waiting", ["waiting", ""]],
  ["done", ["done", "online"]],
]);
const ORDER_OF_STEPS = [...STEPS.keys()];
const names = new Intl.Collator([], { numeric: true });

const count = (nodes) => `${nodes.length} ${nodes.length === 1 ? "node" : "nodes"}`;
const title = ({ kind, number }) => `${kind[0].toUpperCase()}${kind.slice(1)} order ${number}`;

function pill(step, text = (words) => words) {
  const [words, tone] = STEPS.get(step) ?? [step.replaceAll("_", " "), "action"];
  return h("span", { class: `pill ${tone}` }, text(words));
}

function estimate({ bytes, airtime_s: airtimeS, least_time_s: leastTimeS, revoked, nodes }) {
  if (revoked) return `It gives ${count(nodes)} a new key${revoked.length ? `, and shuts out ${revoked.join(", ")} for good` : ""}.`;
  if (!nodes.length) return "It withdraws the order before it. Nodes that have kept that one stay as they are.";
  const cost = airtimeS === undefined
    ? "The radio is fast, so airtime is no concern."
    : `Each link that carries all of it needs about ${duration(Math.max(1, airtimeS))} of airtime, spread over ${duration(Math.max(60, leastTimeS))} or more.`;
  return `It sends ${bytes.toLocaleString()} bytes to ${count(nodes)}. ${cost}`;
}

function targets(nodes, withProgress) {
  const urgency = ({ step }) => ORDER_OF_STEPS.indexOf(step);
  return nodes.length > 0 && h("table", {},
    h("tr", {}, ["Node", "Version", withProgress && "Progress"].map((name) => name && h("th", {}, name))),
    [...nodes].sort((a, b) => urgency(a) - urgency(b) || names.compare(a.name, b.name)).map(({ address, name, version, step, percent, reason }) => h("tr", {},
      h("td", {}, nodeLink(address, name), reason && h("div", { class: "faint" }, reason)),
      h("td", {}, version ?? "–"),
      withProgress && h("td", {}, pill(step, (words) => (percent === undefined ? words : `has ${percent}%`))))));
}

function progress(order) {
  const steps = order.nodes.map(({ step }) => step);
  return h("section", { class: "card" },
    h("div", { class: "row" }, h("h3", {}, title(order)),
      [...new Set(steps)].sort().map((step) => pill(step, (words) => `${steps.filter((each) => each === step).length} ${words}`))),
    h("p", {}, estimate(order)), order.move && h("p", {}, order.move), targets(order.nodes, true));
}

const base64 = (file) => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.onload = () => resolve(reader.result.replace(/^.*,/, ""));
  reader.onerror = () => reject(reader.error);
  reader.readAsDataURL(file);
});

export function orderList(element) {
  const input = h("input", { type: "file", id: "order-file", "aria-label": "Order file", onchange: () => attempt(preview) });
  const draft = h("div", { id: "draft", role: "status" });
  const current = h("div", { id: "current" });

  // Not `fill`: two files may look alike, and the button must send the one that was chosen last.
  function say(...parts) {
    draft.replaceChildren(...parts.filter(Boolean));
  }

  async function attempt(action) {
    try {
      await action();
    } catch (error) {
      reset(h("p", { class: "error toned" }, `Not sent: ${error.message}`));
    }
  }

  function reset(message) {
    input.value = "";
    say(message);
  }

  async function preview() {
    const [chosen] = input.files;
    say();
    if (!chosen) return;
    if (!chosen.size || chosen.size > MAX_BYTES) throw new Error(chosen.size ? "this is too large for an order" : "this file is empty");
    const file = await base64(chosen);
    const order = await api("orders/preview", { file });
    if (chosen !== input.files[0]) return;
    async function send(button) {
      button.disabled = true;
      await api("orders/apply", { file });
      reset(h("p", {}, `${title(order)} is on its way. It goes on if you close this page.`));
    }
    say(h("h3", {}, title(order)), h("p", {}, estimate(order)),
      h("div", { class: "row" },
        h("button", { type: "button", id: "send-order", onclick: ({ target }) => attempt(() => send(target)) }, "Send it"),
        h("button", { type: "button", onclick: () => reset() }, "Cancel")),
      targets(order.nodes, false));
  }

  element.replaceChildren(
    h("section", { class: "card acts" }, h("h3", {}, "Send or withdraw an order"),
      h("p", { class: "faint" }, "Choose a file that “ringlet order” has written. You see its size and its nodes before anything is sent."), input, draft),
    current);
  return {
    show: (orders) => fill(current, orders.length ? orders.map(progress) : h("p", { class: "faint" }, "No order has been sent from this gateway.")),
  };
}

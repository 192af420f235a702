// The commands that wait, and how the last ones ended.
import { api, clock, h, nodeLink } from "./page.js";

const MAX_ENDED = 5;
const FAILURES = new Map([
  ["unreachable", "The node cannot be reached."],
  ["timed_out", "No answer came in time."],
  ["over_budget", "Not sent: the gateway limits how many requests it sends a minute. Try again shortly."],
  ["expired", "It expired."],
  ["overtaken", "A newer command replaced it."],
  ["withdrawn", "It was withdrawn."],
]);

export const failure = (answer) => FAILURES.get(answer.status) ?? answer.error ?? `${answer.code} ${answer.payload ?? ""}`;

function describe({ method = "GET", path = "", payload = "" }) {
  const value = typeof payload === "string" ? payload : JSON.stringify(payload);
  const output = method.toUpperCase() === "PUT" && path.match(/^\/outputs\/(.+)$/)?.[1];
  return output ? `set ${output} to ${value}` : `${method} ${path} ${value}`;
}

export function queueList({ waiting, ended }, nameOf) {
  const row = ({ id, address, command }, note, button) => h("li", { "data-id": id },
    h("span", {}, nodeLink(address, nameOf(address)), `: ${describe(command)}`, h("div", { class: "faint" }, note)), button);
  const withdraw = ({ id, address }) => h("button", {
    type: "button",
    class: "acts",
    onclick({ target }) {
      target.disabled = true;
      // It may have ended meanwhile, and the next poll shows how.
      api(`nodes/${address}/withdraw`, { id }).catch(console.warn);
    },
  }, "Withdraw");
  return waiting.length + ended.length > 0 && [
    h("h2", {}, "Commands"),
    h("ul", { class: "queue" },
      waiting.map((each) => row(each, `${each.at_wake ? "Waits for the next wake" : "Waits"}, until ${clock(each.expires)}`, withdraw(each))),
      ended.slice(0, MAX_ENDED).map((each) => row(each, each.answer.code?.startsWith("2") || each.answer.trace ? "Done." : failure(each.answer)))),
  ];
}

// The table of nodes, to sort and filter.
import { comparison } from "./compare.js";
import { delivery, duration, fill, h, margin, nodeLink, percent, shownStatus, withUnit } from "./page.js";

const URGENCY = ["offline", "unknown", "online", "asleep"];
const names = new Intl.Collator([], { numeric: true });

/** `sort` gives undefined where a figure is not known, and such rows go last. A column is hidden while it is `uninformative`. */
const COLUMNS = [
  { title: "Node", sort: (row) => row.name, show: (row) => [nodeLink(row.address, row.name), h("span", { class: "faint" }, role(row))] },
  { title: "Status", sort: (row) => URGENCY.indexOf(shownStatus(row)), show: (row) => h("span", { class: `pill ${shownStatus(row)}` }, shownStatus(row)) },
  { title: "Last heard", sort: (row) => row.age_s, show: (row) => `${duration(row.age_s)} ago` },
  { title: "Hops", sort: (row) => row.hops, show: (row) => row.hops },
  { title: "Link", hint: "Exchanges with its parent that succeed at once", sort: (row) => row.link_quality, show: (row) => percent(row.link_quality) },
  { title: "Margin", hint: "How much weaker its parent's signal could be", sort: (row) => row.margin_db, show: (row) => margin(row.margin_db) },
  { title: "Delivery", hint: "The share of its recent readings that have arrived", sort: (row) => row.delivery, show: (row) => delivery(row.delivery) },
  {
    title: "Airtime",
    hint: "Known after an hour of uptime",
    sort: (row) => row.airtime_share,
    show: (row) => (row.duty_used === undefined ? `${(100 * row.airtime_share).toFixed(2)}%` : `${percent(row.duty_used)} of limit`),
  },
  { title: "Waiting", hint: "Readings in its outbox", sort: (row) => row.outbox, show: (row) => row.outbox },
  { title: "Supply", sort: (row) => row.supply?.value, show: ({ supply }) => withUnit(supply.value, supply.unit) },
  { title: "Version", sort: (row) => row.version, show: (row) => row.version },
  { title: "Identity", hint: "Without one, its readings and commands are unprotected", sort: (row) => row.identity, uninformative: (values) => values.every(Boolean), show: (row) => (row.identity ? "yes" : h("span", { class: "warning toned" }, "unprotected")) },
  { title: "Key", hint: "The link key with which it sends", sort: (row) => row.sending_key, uninformative: (values) => new Set(values).size < 2, show: (row) => row.sending_key },
];

const role = (row) => (row.gateway ? " gateway" : row.leaf ? " leaf" : "");

export function nodeTable(element) {
  const filter = h("input", { type: "search", id: "filter", placeholder: "Filter, such as “offline”", "aria-label": "Filter", oninput: () => draw() });
  const [head, body] = [h("thead"), h("tbody")];
  const chart = comparison();
  let rows = [];
  let column = COLUMNS[1];
  let direction = 1;

  function compare(a, b) {
    const [x, y] = [column.sort(a), column.sort(b)];
    const order = x === undefined || y === undefined
      ? (x === undefined) - (y === undefined)
      : direction * (typeof x === "string" ? names.compare(x, y) : x - y);
    return order || names.compare(a.name, b.name);
  }

  function sortBy(wanted) {
    direction = wanted === column ? -direction : 1;
    column = wanted;
    draw();
  }

  function draw() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const matches = (row) => words.every((word) => `${row.name} ${row.address} ${shownStatus(row)}${role(row)} ${row.version ?? ""}`.toLowerCase().includes(word));
    const known = COLUMNS.filter(({ sort, uninformative = (values) => !values.length }) => !uninformative(rows.map(sort).filter((value) => value !== undefined)));
    fill(head, h("tr", {}, known.map((each) => h("th", { "aria-sort": each !== column ? "none" : direction > 0 ? "ascending" : "descending" },
      h("button", { type: "button", title: each.hint ?? "", onclick: () => sortBy(each) }, each.title)))));
    const shown = rows.filter(matches).sort(compare);
    chart.show(shown).catch(console.warn);
    fill(body, shown.map((row) => h("tr", {},
      known.map((each) => h("td", {}, each.sort(row) === undefined ? "–" : each.show(row))))));
  }

  element.replaceChildren(filter, chart.element, h("div", { class: "scroller" }, h("table", {}, head, body)));
  return {
    show(latest) {
      rows = latest;
      draw();
    },
  };
}

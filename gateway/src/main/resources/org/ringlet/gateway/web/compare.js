// One quantity across the nodes at the top of the table.
import { chartBox, MAX_LINES, titleOf } from "./chart.js";
import { api, choices, fill, h, SPANS } from "./page.js";

const REFRESH_MS = 30000;

export function comparison() {
  const quantities = h("select", { id: "quantity", "aria-label": "Quantity", onchange: () => draw() });
  const [spans, canvas] = [h("div", { class: "choices" }), h("div")];
  const box = chartBox(canvas);
  const element = h("details", { id: "compare", ontoggle: () => show(rows) },
    h("summary", {}, `Chart the first ${MAX_LINES} nodes`), h("div", { class: "row" }, quantities, spans), canvas);
  let [rows, lines, span, loaded, dueMs] = [[], [], "24h", "", 0];

  const draw = () => box.compare(quantities.value, lines.filter((line) => titleOf(line) === quantities.value));

  async function show(latest) {
    rows = latest;
    const nodes = rows.slice(0, MAX_LINES);
    const wanted = JSON.stringify([span, nodes.map((row) => row.address).sort()]);
    if (!element.open || (wanted === loaded && Date.now() < dueMs)) return;
    [loaded, dueMs] = [wanted, Date.now() + REFRESH_MS];
    fill(spans, choices(SPANS, span, (each) => {
      span = each;
      show(rows);
    }));
    const answers = await Promise.all(nodes.map(async ({ address, name }) => (await api(`nodes/${address}/series?from=${span}&coarse=true`)).map((each) => ({ ...each, name }))));
    if (wanted !== loaded) return;
    lines = answers.flat();
    const [chosen, titles] = [quantities.value, [...new Set(lines.map(titleOf))].sort()];
    fill(quantities, titles.map((title) => h("option", { value: title }, title)));
    if (titles.includes(chosen)) quantities.value = chosen;
    draw();
  }

  return { element, show };
}

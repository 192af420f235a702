// How strongly one node has heard the neighbours that it uses, over time.
import { chartBox, MAX_LINES } from "./chart.js";
import { api, choices, fill, h } from "./page.js";

const LEVELS = { margin: "Margin", rssi: "RSSI", snr: "SNR" };

export function signalChart(address, nameOf) {
  const [levels, canvas] = [h("div", { class: "choices" }), h("div")];
  const box = chartBox(canvas);
  const element = h("div", { id: "signal", hidden: "" }, h("h2", {}, "Signal"),
    h("div", { class: "row spread" }, levels, h("a", { href: `api/signal.csv?node=${address}` }, "CSV")), canvas);
  let [series, level] = [[], "margin"];

  function draw() {
    element.hidden = !series.length;
    fill(levels, choices(Object.keys(LEVELS), level, (name) => {
      level = name;
      draw();
    }, (name) => LEVELS[name]));
    const lastUsed = ({ points }) => points.at(-1)[0];
    box.compare(LEVELS[level], series.filter(({ quantity }) => quantity === level)
      .sort((a, b) => lastUsed(b) - lastUsed(a)).slice(0, MAX_LINES).map((each) => ({ ...each, name: nameOf(each.device) })));
  }

  async function show(span) {
    series = await api(`nodes/${address}/signal?from=${span}`);
    if (!canvas.matches(":hover")) draw();
  }

  return { element, show, close: () => box.showEach([]) };
}

// Quantities over time. A series' points are [time in ms, mean, least, greatest].
import { clock, colour, h, loadLibrary, number, withUnit } from "./page.js";

await loadLibrary("uplot");

const LINE_COLOURS = ["#2b62c9", "#d55e00", "#14866d", "#b0479b", "#c29500", "#56b4e9", "#8c564b", "#7f7f7f"];
export const MAX_LINES = LINE_COLOURS.length;

const column = (points, index) => points.map((point) => point[index]);

// So many of a series' usual steps without a point are a gap, which no line may bridge.
const GAP_STEPS = 10;

function withGaps(points) {
  const steps = points.slice(1).map(([time], i) => time - points[i][0]);
  const usual = [...steps].sort((a, b) => a - b)[steps.length >> 1];
  return points.flatMap((point, i) => (steps[i] > GAP_STEPS * usual ? [point, [point[0] + 1, null, null, null]] : [point]));
}

export const titleOf = ({ device, quantity }) => (["value", device].includes(quantity) ? device : `${device} · ${quantity}`);

/** Holds the charts of one place in the page, and frees them when it gets others. */
export function chartBox(element) {
  let plots = [];
  new ResizeObserver(() => element.clientWidth && plots.forEach((each) => each.setSize({ width: element.clientWidth, height: each.height }))).observe(element);

  function plot(label, height, options, data) {
    const canvas = h("div", { class: "chart", role: "img", "aria-label": label });
    const axis = { stroke: colour("faint"), grid: { stroke: colour("rule"), width: 1 }, ticks: { show: false }, font: "11px system-ui" };
    plots.push(new uPlot({
      width: element.clientWidth, height, ms: 1, cursor: { y: false }, padding: [10, 28, 0, 0],
      axes: [{ ...axis, size: 24, space: 90, values: (_, times) => times.map(clock) }, { ...axis, space: 24, values: (_, values) => values.map(number) }],
      ...options,
    }, data, canvas));
    return canvas;
  }

  function replace(build) {
    plots.forEach((each) => each.destroy());
    plots = [];
    const charts = build();
    element.replaceChildren(...(charts.length ? charts : [h("p", { class: "faint" }, "No readings in this time.")]));
  }

  /** A line through the means, over a band from least to greatest. */
  function single(series) {
    const [points, unit] = [withGaps(series.points), series.unit];
    const latest = withUnit(points.at(-1)[1], unit);
    const shown = h("strong", { title: "The mean of the last point, or of the one under the pointer" }, latest);
    const edge = { stroke: "transparent", points: { show: false } };
    const follow = ({ cursor: { idx } }) => (shown.textContent = points[idx]?.[1] != null ? withUnit(points[idx][1], unit) : latest);
    return h("figure", {}, h("figcaption", {}, h("span", {}, titleOf(series)), shown), plot(titleOf(series), 130, {
      legend: { show: false }, hooks: { setCursor: [follow] },
      series: [{}, { stroke: colour("accent"), width: 1.8 }, edge, edge],
      bands: [{ series: [3, 2], fill: `${colour("accent")}30` }],
    }, [0, 1, 2, 3].map((index) => column(points, index))));
  }

  function compared(title, lines) {
    return plot(title, 190, {
      series: [{ value: (_, time) => (time == null ? "" : clock(time)) }, ...lines.map(({ name, unit }, i) => ({
        label: name, stroke: LINE_COLOURS[i], width: 1.8, value: (_, value) => (value == null ? "" : withUnit(value, unit)),
      }))],
    }, uPlot.join(lines.map(({ points }) => withGaps(points)).map((points) => [column(points, 0), column(points, 1)])));
  }

  return {
    showEach: (all) => replace(() => all.map(single)),
    /** One quantity, with a line for each node that is `name`d. */
    compare: (title, lines) => replace(() => (lines.length ? [compared(title, lines)] : [])),
  };
}

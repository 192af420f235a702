// One quantity over time: a line through the means, over a band from least to greatest.
import { clock, h, number, svg, withUnit } from "./page.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [370, 92, 48, 8, 18];

export function chart({ device, quantity, unit, points }) {
  const [first, last] = [points[0], points.at(-1)];
  const low = Math.min(...points.map((point) => point[2]));
  const high = Math.max(...points.map((point) => point[3]));
  const x = (time) => LEFT + (WIDTH - LEFT - 4) * (last[0] > first[0] ? (time - first[0]) / (last[0] - first[0]) : 1);
  const y = (value) => TOP + (HEIGHT - TOP - BOTTOM) * (high > low ? (high - value) / (high - low) : 0.5);
  const through = (column) => points.map((point) => `${x(point[0]).toFixed(1)},${y(point[column]).toFixed(1)}`);
  const level = (value) => [
    svg("line", { x1: LEFT, x2: WIDTH, y1: y(value), y2: y(value) }),
    svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, number(value)),
  ];
  const title = ["value", device].includes(quantity) ? device : `${device} · ${quantity}`;
  return h("figure", {},
    h("figcaption", {}, h("span", {}, title), h("strong", {}, withUnit(last[1], unit))),
    svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title}, from ${number(low)} to ${number(high)}` },
      [...new Set([low, high])].flatMap(level),
      svg("polygon", { points: [...through(2), ...through(3).reverse()].join(" ") }),
      svg("polyline", { points: through(1).join(" ") }),
      svg("circle", { cx: x(last[0]), cy: y(last[1]), r: 3 }),
      svg("text", { x: LEFT, y: HEIGHT - 3 }, clock(first[0])),
      svg("text", { x: WIDTH, y: HEIGHT - 3, "text-anchor": "end" }, clock(last[0]))));
}

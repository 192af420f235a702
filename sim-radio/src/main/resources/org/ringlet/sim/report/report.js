// Draws report.html from the JSON in #run. Names only ever become text nodes.
"use strict";
(() => {
  const $ = (selector) => document.querySelector(selector);
  const { summary, dutyLimit, warnings, nodes, moments, series } = JSON.parse($("#run").textContent);
  const TONES = ["accent", "good", "warn", "extra", "ink"];
  const MAX_BARS = 1000;
  const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [540, 190, 56, 20, 10, 22];

  function fill(element, attributes, children) {
    Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
    element.append(...children.flat(Infinity));
    return element;
  }
  const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
  const svg = (tag, attributes, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  const short = (value) => String(Number(value.toPrecision(3)));
  // Rounded down, so that 100% means all.
  const percent = (share) => `${Math.floor(share * 10000 + 1e-9) / 100}%`;
  const span = (s) => (s >= 7200 ? `${short(s / 3600)} h` : s >= 120 ? `${short(s / 60)} min` : s >= 1 || !s ? `${short(s)} s` : `${short(s * 1000)} ms`);
  const legend = (entries) => entries.map(([tone, text, dashed]) => h("span", {}, h("i", { class: dashed ? "dashed" : "", style: `color: var(--${tone})` }), text));
  const counted = (many, noun) => `${many} ${noun}${many === 1 ? "" : "s"}`;
  const note = (text) => h("p", { class: "faint" }, text);

  const views = [];
  for (const { changed } of moments) views.push(Object.assign([...(views.at(-1) ?? [])], changed));
  const count = (view, status) => view.filter((node) => node.status === status).length;

  function graphOf(view) {
    const id = (index) => nodes[index]?.id;
    const quality = (from, to) => view[from].neighbours.find(([other]) => other === to)?.[1];
    const status = { down: "offline", isolated: nodes.some((node) => node.gateway) ? "unknown" : "online" };
    return {
      nodes: nodes.map(({ id: own, name, gateway, position }, i) => ({ id: own, label: name, properties: {
        gateway, status: status[view[i].status] ?? "online", position: position ? { x: position.xM, y: position.yM } : undefined,
        ring: { left: id(view[i].left), right: id(view[i].right) },
      } })),
      links: view.flatMap((node, i) => node.neighbours.map(([other, out]) => ({ source: id(i), target: id(other), properties: {
        quality: out / 100, quality_back: (quality(other, i) ?? out) / 100, parent: node.parent === other, successor: node.successors.includes(other),
      } }))),
    };
  }

  let layer = "links";
  let picked = -1;
  let playing;
  const slider = fill($("#time"), { max: moments.length - 1 }, []);
  const x = (timeS) => LEFT + ((WIDTH - LEFT - RIGHT) * timeS) / summary.durationS;
  const map = RingletMap.create($("#map"), { pageScrolls: true, onTap: (id) => { picked = nodes.findIndex((node) => node.id === id); show(); } });
  window.ringletMap = map;

  function describe(view) {
    const { name, sent, delivered, airtimeS } = nodes[picked];
    const { status, neighbours, parent } = view[picked];
    const heard = neighbours.map(([other, out]) => `${nodes[other].name} ${out}%`).join(", ") || "none";
    return `${name}: ${status}${parent < 0 ? "" : ` through ${nodes[parent].name}`}. Neighbours: ${heard}. `
      + `Over the run, ${delivered} of its ${sent} messages arrived, and it sent for ${span(airtimeS)}.`;
  }

  function show() {
    const [view, { timeS }] = [views[slider.value], moments[slider.value]];
    map.show(graphOf(view), layer);
    map.mark(picked < 0 ? [] : [nodes[picked].id]);
    $("#now").textContent = `${span(timeS)} · ${count(view, "down")} down · ${count(view, "isolated")} without a gateway`;
    $("#picked").textContent = picked < 0 ? "Red nodes are down; grey ones reach no gateway. Click a node for its figures. Pinch, or scroll with Ctrl, to zoom." : describe(view);
    $("#legend").replaceChildren(...legend(RingletMap.layers[layer].legend));
    document.querySelectorAll("#layers button").forEach((button) => button.setAttribute("aria-pressed", button.value === layer));
    document.querySelectorAll(".cursor").forEach((line) => fill(line, { x1: x(timeS), x2: x(timeS) }, []));
  }

  function play(on) {
    clearInterval(playing);
    $("#play").textContent = on ? "Pause" : "Play";
    if (on && slider.value === slider.max) slider.value = 0;
    playing = on && setInterval(() => { slider.stepUp(); show(); if (slider.value === slider.max) play(false); }, 150);
  }

  /** Each line is a function of a bucket; the first is solid. `y` gives a height from 0 to 1. */
  function chart(section, levels, label, y, ...lines) {
    const kinds = Object.keys(series);
    if (!kinds.length) return section.append(note("This scenario has no traffic."));
    const top = (value) => TOP + (HEIGHT - TOP - BOTTOM) * (1 - y(value));
    const stepS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600, 86400].find((s) => summary.durationS / s <= 7) ?? summary.durationS / 5;
    const times = Array.from({ length: Math.floor(summary.durationS / stepS) + 1 }, (_, i) => i * stepS);
    const slot = x(summary.durationS / (moments.length - 1)) - LEFT;
    // Nodes that never start are no event.
    const fewestDown = Math.min(...views.map((view) => count(view, "down")));
    const outages = moments.filter((_, i) => count(views[i], "down") > fewestDown);
    const picture = svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": section.textContent },
      outages.map(({ timeS }) => svg("rect", { x: x(timeS) - slot / 2, width: slot, y: TOP, height: HEIGHT - TOP - BOTTOM, "shape-rendering": "crispEdges" })),
      levels.map((level) => [
        svg("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: top(level), y2: top(level) }),
        svg("text", { x: LEFT - 6, y: top(level) + 4, "text-anchor": "end" }, label(level))]),
      times.map((timeS) => svg("text", { x: x(timeS), y: HEIGHT - 5, "text-anchor": "middle" }, span(timeS))),
      kinds.map((kind, k) => lines.map((line, dashed) => {
        const known = series[kind].filter((bucket) => line(bucket) !== null);
        const tone = `var(--${TONES[k % TONES.length]})`;
        return [
          svg("polyline", { points: known.map((bucket) => `${x(bucket.timeS)},${top(line(bucket))}`).join(" "), stroke: tone, "stroke-dasharray": dashed ? "3 3" : "none" }),
          known.map((bucket) => svg("circle", { cx: x(bucket.timeS), cy: top(line(bucket)), r: dashed ? 1 : 2, fill: tone },
            svg("title", {}, `${kind} at ${span(bucket.timeS)}: ${label(line(bucket))}, of ${bucket.sent} sent`)))];
      })),
      svg("line", { class: "cursor", y1: TOP, y2: HEIGHT - BOTTOM }));
    picture.onclick = ({ clientX }) => {
      const box = picture.getBoundingClientRect();
      slider.value = Math.round((((clientX - box.x) * WIDTH) / box.width - LEFT) / slot);
      show();
    };
    section.append(picture, h("div", { class: "legend" }, legend(kinds.map((kind, k) => [TONES[k % TONES.length], kind])), outages.length ? "shaded: nodes are down" : ""));
  }

  /** Rows are [name, value, text]; the largest come first. */
  function bars(section, tone, rows, otherwise) {
    const sorted = rows.filter(([, value]) => value > 0).sort((a, b) => b[1] - a[1]);
    if (!sorted.length) return section.append(note(otherwise));
    section.append(h("div", { class: "bars" }, sorted.slice(0, MAX_BARS).map(([name, value, text]) => [
      h("span", { title: name }, name), h("i", { style: `width: ${(100 * value) / sorted[0][1]}%; background: var(--${tone})` }), h("span", {}, text)])));
    if (sorted.length > MAX_BARS) section.append(note(`The first ${MAX_BARS} of ${sorted.length}.`));
  }

  const traffic = Object.entries(summary.traffic);
  const figure = (value, text) => h("div", {}, h("strong", {}, value), note(text));
  document.title = `${summary.scenario} · Ringlet`;
  $("h1").textContent = summary.scenario;
  $("#about").textContent = `${counted(summary.nodes, "node")} on ${summary.radios.join(" and ")} radios · ${span(summary.durationS)} simulated · seed ${summary.seed}`;
  $("#conditions").textContent = summary.conditions === "lab" ? "Lab conditions: no fading, drift or delay of a real site."
    : `Field conditions: ${Object.entries(summary.field).map(([key, value]) => `${key} = ${value}`).join(", ")}.`;
  $("#warnings").append(...warnings.map((warning) => h("li", {}, warning)));
  $("#figures").append(
    ...traffic.map(([kind, { sent, delivered }]) => figure(percent(delivered / sent), `${kind}: ${delivered} of ${sent} delivered`)),
    figure(`${summary.nodesUp} of ${summary.nodes}`, `up at the end; ${summary.nodesCutOff} with no way to a gateway`),
    dutyLimit === null ? figure(span(summary.airtimeS), `on the air, in ${counted(summary.frames, "frame")}`)
      : figure(`${short(100 * summary.worstDutyCycle)}%`, `duty cycle in the busiest hour; the limit is ${short(100 * dutyLimit)}%`),
    ...(summary.airtimeOverFloor === null ? [] : [figure(`${short(summary.airtimeOverFloor)} ×`, "as much airtime as the readings alone would need, in the second half of the run")]));

  chart($("#delivery"), [0, 0.25, 0.5, 0.75, 1], percent, (share) => share, (bucket) => bucket.delivered / bucket.sent);
  const decades = Object.values(series).flat().flatMap(({ medianS, slowS }) => [medianS, slowS]).filter(Boolean).map(Math.log10);
  const low = decades.length ? Math.floor(Math.min(...decades)) : -3;
  const high = Math.max(low + 1, ...decades.map(Math.ceil));
  chart($("#latency"), Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i)), (s) => (s < 1 ? span(s) : `${short(s)} s`),
    (s) => Math.max(0, Math.log10(s) - low) / (high - low), (bucket) => bucket.medianS, (bucket) => bucket.slowS);
  bars($("#losses"), "bad", traffic.flatMap(([kind, { lost }]) => Object.entries(lost)
    .map(([cause, many]) => [`${kind}: ${cause.replaceAll("_", " ")}`, many, `${many}`])), "Nothing was lost.");
  bars($("#sources"), "warn", nodes.map(({ name, sent, delivered }) => [name, sent - delivered, `${sent - delivered} of ${sent}`]), "Nothing was lost.");
  bars($("#kinds"), "extra", Object.entries(summary.airtimeByKind)
    .map(([kind, { airtimeS }]) => [kind, airtimeS, `${span(airtimeS)} · ${short((100 * airtimeS) / summary.airtimeS)}%`]), "Nothing was sent.");
  bars($("#airtime"), "accent", nodes.map(({ name, airtimeS }) => [name, airtimeS, `${span(airtimeS)} · ${short((100 * airtimeS) / summary.durationS)}%`]), "Nothing was sent.");

  for (const name of ["links", "dag", "ring"]) {
    const button = h("button", { value: name }, RingletMap.layers[name].title);
    button.onclick = () => { layer = name; show(); };
    $("#layers").append(button);
  }
  $("#fit").onclick = map.fit;
  slider.oninput = show;
  $("#play").onclick = () => play(!playing);
  // The layout comes from the moment with the most links, so that nodes stay put as time moves.
  const links = views.map((view) => view.reduce((sum, node) => sum + node.neighbours.length, 0));
  map.show(graphOf(views[links.indexOf(Math.max(...links))]), layer);
  slider.value = slider.max;
  show();
})();

// What all parts of the dashboard share. Text enters the page only as text nodes, never as markup.

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const h = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

/** Leaves the element alone if nothing has changed, so that a selection or a press survives. */
export function fill(element, ...children) {
  const draft = h("div", {}, ...children);
  if (draft.innerHTML !== element.innerHTML) element.replaceChildren(...draft.childNodes);
}

/** With a body it is a POST. */
export async function api(path, body) {
  const options = body
    ? { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }
    : { signal: AbortSignal.timeout(20000) };
  // A page opened as user:password@host may not fetch from its own URL as it stands.
  const response = await fetch(new URL(`api/${path}`, location.origin + location.pathname), options);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Loads NAME.js and NAME.css. The page's own style sheet stays last, so that its rules win. */
export const loadLibrary = (name) => Promise.all([h("link", { rel: "stylesheet", href: `${name}.css` }), h("script", { src: `${name}.js` })]
  .map((element) => new Promise((onload, onerror) => document.head.prepend(Object.assign(element, { onload, onerror })))));

/** The value of one of the page's CSS variables, for drawing on a canvas. */
export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

/** Puts off making something until it is first asked for. */
export function once(make) {
  let made;
  return () => (made ??= make());
}

export const nodeLink = (address, name) => h("a", { href: `#node/${address}` }, name);

export const pressable = (text, pressed, onclick) => h("button", { type: "button", "aria-pressed": pressed, onclick }, text);

/** A row of buttons, one for each value, of which the chosen one is pressed. */
export const choices = (values, chosen, onChoose, titleOf = (value) => value) => (
  values.map((value) => pressable(titleOf(value), value === chosen, () => onChoose(value))));

/** The API calls a leaf that sleeps online. */
export const shownStatus = ({ status, asleep }) => (asleep ? "asleep" : status);

export const SPANS = ["1h", "24h", "7d", "90d", "365d"];

export const percent = (share) => `${Math.round(100 * share)}%`;

/** Rounded down, so that only a node that has lost nothing shows 100%. */
export const delivery = (share) => h("span", { class: share < 0.95 ? "warning toned" : "" }, `${Math.floor(1000 * share) / 10}%`);

// With less, ordinary fading costs frames.
const THIN_MARGIN_DB = 5;
export const margin = (db) => h("span", { class: db < THIN_MARGIN_DB ? "warning toned" : "" }, `${Math.round(db)} dB`);

export const number = (value) => value.toLocaleString([], { maximumSignificantDigits: Math.abs(value) < 1000 ? 4 : 7 });

const UNITS = new Map([["Cel", "°C"], ["%RH", "%"], ["%EL", "%"]]);
export const withUnit = (value, unit) => `${number(value)} ${UNITS.get(unit) ?? unit}`;

export function duration(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([each]) => seconds >= 2 * each) ?? [1, "s"];
  return `${Math.round(seconds / size)} ${unit}`;
}

// Making a format takes far longer than using one.
const timeOfDay = once(() => new Intl.DateTimeFormat([], { timeStyle: "medium", hourCycle: "h23" }));
const dayAndTime = once(() => new Intl.DateTimeFormat([], { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" }));

export function clock(time) {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  return (date.toDateString() === new Date().toDateString() ? timeOfDay() : dayAndTime()).format(date);
}

export function timeline(events) {
  if (!events.length) return h("li", { class: "faint" }, "Nothing yet.");
  return events.map((event) => h("li", { class: event.kind },
    h("time", { datetime: event.time }, clock(event.time)),
    h("i"),
    h("span", {}, nodeLink(event.address, event.name), ` ${event.text}`)));
}

// Renames, places and retires one node.
import { api, fill, h } from "./page.js";

const written = ({ lat, lon, x, y } = {}) => (lat !== undefined ? `${lat}, ${lon}` : x !== undefined ? `${x}, ${y} m` : "");

/** Null goes back to what the configuration says. */
function position(text) {
  if (!text.trim()) return null;
  const [, first, second, metres] = text.match(/^\s*(-?[\d.]+)[,;\s]+(-?[\d.]+)\s*(m)?\s*$/) ?? [];
  if (Number.isNaN(+first) || Number.isNaN(+second)) throw new Error("Write latitude and longitude as 47.66, 9.48, or metres east and north as 120, 40 m.");
  return metres ? { x: +first, y: +second } : { lat: +first, lon: +second };
}

export function manager(address) {
  const name = h("input", { id: "name", maxlength: 200, autocomplete: "off" });
  const place = h("input", { id: "place", placeholder: "47.66, 9.48, or click in the Map view", autocomplete: "off" });
  const outcome = h("p", { id: "saved", role: "status" });
  const retire = h("button", { type: "button", id: "retire", onclick: () => attempt(retireNode) }, "Retire");
  let shown = { name: "", place: "" };

  async function attempt(action) {
    try {
      fill(outcome, await action());
    } catch (error) {
      fill(outcome, h("span", { class: "error toned" }, error.message));
    }
  }

  async function save() {
    const changes = {};
    if (name.value !== shown.name) changes.name = name.value.trim() || null;
    if (place.value !== shown.place) changes.position = position(place.value);
    if (Object.keys(changes).length) await api(`nodes/${address}/label`, changes);
    shown = { name: name.value, place: place.value };
    return "Saved.";
  }

  async function retireNode() {
    if (!confirm(`Retire ${shown.name}? It leaves the map and Home Assistant. Its readings stay in the history.`)) return;
    await api(`nodes/${address}/retire`, {});
    location.hash = "";
  }

  const element = h("details", { id: "manage", class: "acts" },
    h("summary", {}, "Rename, place or retire"),
    h("form", { onsubmit: (event) => (event.preventDefault(), attempt(save)) },
      h("label", {}, "Name", name), h("label", {}, "Position", place),
      h("div", { class: "row spread" }, h("button", { id: "save" }, "Save"), retire), outcome));

  /** Leaves alone what the operator is typing. */
  function show(node) {
    retire.hidden = node.status === "online";
    const latest = { name: node.name, place: written(node.position) };
    if (name.value === shown.name) shown.name = name.value = latest.name;
    if (place.value === shown.place) shown.place = place.value = latest.place;
  }

  /** A click on the map fills in the position while the form is open. */
  function pick(at) {
    if (element.open) place.value = written(at);
  }

  return { element, show, pick };
}

// Paints nodes and edges on a canvas. Sizes are in pixels of the screen, so that zooming in makes
// room and not larger dots.
"use strict";
const RingletPainter = (() => {
  const DOT_PX = { least: 6, usual: 14, withUsualFont: 16, greatest: 20 };
  const ROOM_PER_DOT = 3.5;
  // With more nodes in view, or less room for each, the names would hide the mesh.
  const MAX_NAMES = 120;
  const MIN_ROOM_FOR_NAME_PX = 35;
  const MAX_NAME_PX = 140;
  const FONT_PX = { small: 9, edge: 11, usual: 12 };
  const LINE_SPACING = 1.15;
  const NAME_GAP_PX = 4;
  const HALO_PX = 3.5;
  const MARK_PX = 7;
  const MARK_OPACITY = 0.25;
  const ARROW_PX = 9;
  const DASHES_PX = [6, 4];

  function fillOf({ off, status, asleep, gateway }) {
    if (off) return "ground";
    if (status !== "online") return status === "offline" ? "bad" : "link";
    return asleep ? "accent" : gateway ? "ink" : "good";
  }

  const inkOf = ({ off, status }) => (off || status === "offline" ? "bad" : status === "unknown" ? "faint" : "ink");

  /**
   * Nodes have `x` and `y` on the screen, and edges have such nodes as `from` and `to`. `hopPx` is
   * the usual length of a link at the present zoom.
   */
  function paint(canvas, nodes, edges, hopPx) {
    const { clientWidth: width, clientHeight: height } = canvas;
    [canvas.width, canvas.height] = [width, height].map((px) => Math.round(px * devicePixelRatio));
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.lineJoin = "round";

    const style = getComputedStyle(canvas);
    const palette = {};
    const colour = (name) => (palette[name] ??= style.getPropertyValue(`--${name}`).trim());
    const inView = nodes.filter(({ x, y }) => x > -DOT_PX.greatest && x < width + DOT_PX.greatest && y > -DOT_PX.greatest && y < height + DOT_PX.greatest);
    const roomPx = Math.min(hopPx, Math.sqrt((width * height) / (inView.length || 1)));
    const dotPx = Math.max(DOT_PX.least, Math.min(DOT_PX.greatest, roomPx / ROOM_PER_DOT));
    const thinning = Math.min(1, dotPx / DOT_PX.usual);
    const radiusOf = ({ gateway, leaf }) => (gateway ? Math.max(1.3 * dotPx, DOT_PX.usual) : leaf ? 1.15 * dotPx : dotPx) / 2;

    function shortened(text) {
      const letters = [...text];
      const fits = (some) => pen.measureText(some).width <= MAX_NAME_PX;
      if (fits(text)) return text;
      while (letters.length && !fits(`${letters.join("")}…`)) letters.pop();
      return `${letters.join("")}…`;
    }

    function write(text, x, y, tone, font) {
      Object.assign(pen, { font: `${font}px system-ui, sans-serif`, lineWidth: HALO_PX, strokeStyle: colour("ground"), fillStyle: colour(tone) });
      const shown = shortened(text);
      pen.strokeText(shown, x, y);
      pen.fillText(shown, x, y);
    }

    function paintEdge({ from, to, colour: tone, width: linePx, dashed, arrow }) {
      Object.assign(pen, { strokeStyle: colour(tone), fillStyle: colour(tone), lineWidth: linePx * thinning });
      pen.setLineDash(dashed ? DASHES_PX : []);
      pen.beginPath();
      pen.moveTo(from.x, from.y);
      pen.lineTo(to.x, to.y);
      pen.stroke();
      if (!arrow) return;
      const angle = Math.atan2(to.y - from.y, to.x - from.x);
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const [tipPx, headPx] = [radiusOf(to), (ARROW_PX + linePx) * thinning];
      pen.beginPath();
      for (const [back, aside] of [[tipPx, 0], [tipPx + headPx, headPx / 2], [tipPx + headPx, -headPx / 2]]) {
        pen.lineTo(to.x - back * cos - aside * sin, to.y - back * sin + aside * cos);
      }
      pen.fill();
    }

    function paintNode(node) {
      const { x, y } = node;
      const radius = radiusOf(node);
      if (node.marked) {
        Object.assign(pen, { globalAlpha: MARK_OPACITY, fillStyle: colour("accent") });
        pen.beginPath();
        pen.arc(x, y, radius + MARK_PX, 0, 2 * Math.PI);
        pen.fill();
        pen.globalAlpha = 1;
      }
      pen.beginPath();
      if (node.gateway) pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
      else if (node.leaf) [[0, -1], [1, 0], [0, 1], [-1, 0]].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.closePath();
      Object.assign(pen, { fillStyle: colour(fillOf(node)), strokeStyle: colour(node.off ? "bad" : "ground"), lineWidth: node.off ? 3 : 2 * thinning });
      pen.fill();
      pen.stroke();
    }

    function paintName(node) {
      const fontPx = node.named || dotPx >= DOT_PX.withUsualFont ? FONT_PX.usual : FONT_PX.small;
      [node.label, node.note].filter(Boolean).forEach((text, line) => write(
        text, node.x, node.y + radiusOf(node) + NAME_GAP_PX + (line + 0.5) * LINE_SPACING * fontPx, inkOf(node), node.gateway ? `bold ${fontPx}` : fontPx));
    }

    edges.forEach(paintEdge);
    pen.setLineDash([]);
    inView.forEach(paintNode);
    edges.filter(({ label }) => label).forEach(({ from, to, label, colour: tone }) => write(label, (from.x + to.x) / 2, (from.y + to.y) / 2, tone, FONT_PX.edge));
    const nameAll = inView.length <= MAX_NAMES && roomPx > MIN_ROOM_FOR_NAME_PX;
    inView.filter((node) => !node.named && (nameAll || node.gateway)).forEach(paintName);
    inView.filter((node) => node.named).forEach(paintName);
  }

  return { paint };
})();

// Paints nodes and edges on a canvas. Sizes are in pixels of the screen, so that zooming in makes
// room and not larger dots.
"use strict";
const RingletPainter = (() => {
  const DOT_PX = { least: 6, usual: 14, withUsualFont: 16, greatest: 20 };
  const ROOM_PER_DOT = 3.5;
  // With more nodes in view the names would hide the mesh, so only the important ones get theirs.
  const MAX_NAMES = 120;
  const MAX_NAME_PX = 140;
  const FONT_PX = { small: 9, edge: 11, usual: 12 };
  const LINE_SPACING = 1.15;
  const NAME_GAP_PX = 4;
  const HALO_PX = 3.5;
  const MARK_PX = 7;
  const MARK_OPACITY = 0.25;
  const ARROW_PX = 9;
  const DASHES_PX = [6, 4];
  const ORDINARY_RANK = 3;
  const CELL_PX = 64;
  const MAX_REMEMBERED_TEXTS = 5000;

  // Measuring text is too slow to repeat for every frame.
  const fittedTexts = new Map();

  /** Keeps track of the boxes {x, y, width, height} that are taken. A grid spares comparing all pairs. */
  function occupancy() {
    const cells = new Map();
    function cellsOf({ x, y, width, height }) {
      const found = [];
      for (let column = Math.floor(x / CELL_PX); column * CELL_PX <= x + width; column++) {
        for (let row = Math.floor(y / CELL_PX); row * CELL_PX <= y + height; row++) {
          const key = `${column} ${row}`;
          if (!cells.has(key)) cells.set(key, []);
          found.push(cells.get(key));
        }
      }
      return found;
    }
    const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    return {
      take: (box) => cellsOf(box).forEach((cell) => cell.push(box)),
      isFree: (box) => !cellsOf(box).some((cell) => cell.some((other) => overlap(box, other))),
    };
  }

  /** Lower ranks get their names first. */
  const rankOf = ({ named, gateway, off, status }) => (named ? 0 : gateway ? 1 : off || status === "offline" ? 2 : ORDINARY_RANK);

  /**
   * Finds room for names beside the nodes {x, y, radius, ...}, and returns a map from node to box.
   * No name covers another, and only an important one covers a node. `sizeOf` gives a name's width
   * and height, and the boxes stay within the box `view`.
   */
  function placeNames(nodes, sizeOf, view) {
    const confine = (box) => ({
      ...box, x: Math.max(view.x, Math.min(view.x + view.width - box.width, box.x)), y: Math.max(view.y, Math.min(view.y + view.height - box.height, box.y)),
    });
    const wanted = nodes.filter((node) => nodes.length <= MAX_NAMES || rankOf(node) < ORDINARY_RANK).sort((a, b) => rankOf(a) - rankOf(b));
    const [dots, names, placed] = [occupancy(), occupancy(), new Map()];
    nodes.forEach(({ x, y, radius }) => dots.take({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius }));
    for (const node of wanted.slice(0, MAX_NAMES)) {
      const { width, height } = sizeOf(node);
      const away = node.radius + NAME_GAP_PX;
      const belowAboveRightLeft = [[-width / 2, away], [-width / 2, -away - height], [away, -height / 2], [-away - width, -height / 2]];
      const boxes = belowAboveRightLeft.map(([right, down]) => confine({ x: node.x + right, y: node.y + down, width, height }));
      const free = boxes.filter(names.isFree);
      let box = free.find(dots.isFree);
      if (rankOf(node) < ORDINARY_RANK) box ??= free[0];
      // Of the selected and the hovered node, neither may go without its name.
      if (node.named) box ??= boxes[0];
      if (!box) continue;
      names.take(box);
      placed.set(node, box);
    }
    return placed;
  }

  /** The text and its width. Similar names differ at their ends, so a long one loses its middle. */
  function fitted(pen, text, font, maxPx) {
    const key = `${font} ${maxPx} ${text}`;
    if (fittedTexts.has(key)) return fittedTexts.get(key);
    pen.font = font;
    const letters = [...text];
    let shown = text;
    for (let kept = letters.length - 1; kept > 0 && pen.measureText(shown).width > maxPx; kept--) {
      shown = `${letters.slice(0, kept >> 1).join("")}…${letters.slice((kept >> 1) - kept).join("")}`;
    }
    if (fittedTexts.size >= MAX_REMEMBERED_TEXTS) fittedTexts.clear();
    fittedTexts.set(key, { text: shown, font, width: pen.measureText(shown).width });
    return fittedTexts.get(key);
  }

  const fontOf = (px, bold) => `${bold ? "bold " : ""}${px}px system-ui, sans-serif`;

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

    function write({ text, font }, x, y, tone) {
      Object.assign(pen, { font, lineWidth: HALO_PX, strokeStyle: colour("ground"), fillStyle: colour(tone) });
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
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

    function paintNames() {
      const fontPxOf = ({ named }) => (named || dotPx >= DOT_PX.withUsualFont ? FONT_PX.usual : FONT_PX.small);
      const linesOf = (node) => [node.label, node.note].filter(Boolean)
        .map((text) => fitted(pen, text, fontOf(fontPxOf(node), node.gateway), node.named ? width - HALO_PX : MAX_NAME_PX));
      const sizeOf = (node) => {
        const lines = linesOf(node);
        return { width: Math.max(0, ...lines.map((line) => line.width)) + HALO_PX, height: lines.length * LINE_SPACING * fontPxOf(node) };
      };
      for (const [node, box] of placeNames(inView.map((each) => ({ ...each, radius: radiusOf(each) })), sizeOf, { x: 0, y: 0, width, height })) {
        linesOf(node).forEach((line, i) => write(line, box.x + box.width / 2, box.y + (i + 0.5) * LINE_SPACING * fontPxOf(node), inkOf(node)));
      }
    }

    edges.forEach(paintEdge);
    pen.setLineDash([]);
    inView.forEach(paintNode);
    edges.filter(({ label }) => label).forEach(({ from, to, label, colour: tone }) => write(
      fitted(pen, label, fontOf(FONT_PX.edge), MAX_NAME_PX), (from.x + to.x) / 2, (from.y + to.y) / 2, tone));
    paintNames();
  }

  return { paint, placeNames };
})();

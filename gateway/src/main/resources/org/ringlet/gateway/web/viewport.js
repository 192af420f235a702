// Pans and zooms a plane with the mouse, the wheel, fingers or keys. It draws nothing itself.
"use strict";
const RingletViewport = (() => {
  const MIN_ZOOM = 0.002;
  const MAX_ZOOM = 6;
  const MAX_FIT_ZOOM = 2;
  // Room for the names of the outermost nodes.
  const FIT_MARGIN_PX = { x: 50, y: 40 };
  // In a small picture the margins give way to the nodes.
  const MAX_MARGIN_SHARE = 0.15;
  // A finger that taps also slips a little.
  const TAP_SLIP_PX = 6;
  const WHEEL_PX_PER_DOUBLING = 300;
  // By WheelEvent.deltaMode: pixels, lines and pages.
  const WHEEL_UNIT_PX = [1, 33, 300];
  const KEY_STEP_PX = 60;
  const KEY_ZOOM = 1.4;
  const KEYS = new Map([
    ["ArrowLeft", { right: 1 }], ["ArrowRight", { right: -1 }], ["ArrowUp", { down: 1 }], ["ArrowDown", { down: -1 }],
    ["+", { factor: KEY_ZOOM }], ["=", { factor: KEY_ZOOM }], ["-", { factor: 1 / KEY_ZOOM }],
  ]);

  const clamp = (value, least, greatest) => Math.max(least, Math.min(greatest, value));
  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

  /**
   * `onTap` and `onHover` get a point in the element's pixels; `onHover` gets null when the mouse
   * leaves. With `pageScrolls`, the plain wheel and one finger's swipe up or down are left to the page.
   */
  function create(element, { onMove, onTap, onHover, pageScrolls }) {
    const pointers = new Map();
    let zoom = 1;
    let fittedZoom = 1;
    let origin = { x: 0, y: 0 };
    let tapStart = null;
    let movedByUser = false;

    const centre = () => ({ x: element.clientWidth / 2, y: element.clientHeight / 2 });
    const toScreen = ({ x, y }) => ({ x: origin.x + x * zoom, y: origin.y + y * zoom });

    function pointOf({ clientX, clientY }) {
      const box = element.getBoundingClientRect();
      return { x: clientX - box.x, y: clientY - box.y };
    }

    /** Zooms by the factor, and brings what was under `from` under `to`. */
    function move(from, to, factor) {
      const next = clamp(zoom * factor, Math.min(MIN_ZOOM, fittedZoom), MAX_ZOOM);
      origin = { x: to.x - ((from.x - origin.x) * next) / zoom, y: to.y - ((from.y - origin.y) * next) / zoom };
      zoom = next;
      movedByUser = true;
      onMove();
    }

    function fit(points) {
      movedByUser = false;
      const size = { x: element.clientWidth, y: element.clientHeight };
      if (!points.length || !size.x || !size.y) return;
      const [x, y] = ["x", "y"].map((axis) => {
        const values = points.map((point) => point[axis]);
        const [least, greatest] = [Math.min(...values), Math.max(...values)];
        const margin = Math.min(FIT_MARGIN_PX[axis], MAX_MARGIN_SHARE * size[axis]);
        return { middle: (least + greatest) / 2, zoom: (size[axis] - 2 * margin) / (greatest - least || 1) };
      });
      zoom = fittedZoom = Math.min(x.zoom, y.zoom, MAX_FIT_ZOOM);
      origin = { x: size.x / 2 - zoom * x.middle, y: size.y / 2 - zoom * y.middle };
      onMove();
    }

    /** Brings the point to the centre if it is out of view. */
    function reveal(point) {
      const at = toScreen(point);
      if (movedByUser && (at.x < 0 || at.y < 0 || at.x > element.clientWidth || at.y > element.clientHeight)) move(at, centre(), 1);
    }

    element.tabIndex = 0;
    element.onkeydown = (event) => {
      if (!KEYS.has(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      const { right = 0, down = 0, factor = 1 } = KEYS.get(event.key);
      const from = centre();
      move(from, { x: from.x + right * KEY_STEP_PX, y: from.y + down * KEY_STEP_PX }, factor);
    };
    element.style.touchAction = pageScrolls ? "pan-y" : "none";
    // Otherwise the browser takes two fingers that drift up or down for a scroll, and ends the pinch.
    element.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
    element.onpointerdown = (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, pointOf(event));
      tapStart = pointers.size === 1 ? pointOf(event) : null;
    };
    element.onpointermove = (event) => {
      const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
      if (!from) return onHover(to);
      if (tapStart && distance(tapStart, to) <= TAP_SLIP_PX) return;
      // The first moves of a swipe arrive here before the browser starts to scroll.
      if (pageScrolls && tapStart && event.pointerType === "touch" && Math.abs(to.y - from.y) > Math.abs(to.x - from.x)) return;
      tapStart = null;
      pointers.set(event.pointerId, to);
      const other = [...pointers.values()].find((point) => point !== to);
      if (!other) return move(from, to, 1);
      const halfway = ({ x, y }) => ({ x: (x + other.x) / 2, y: (y + other.y) / 2 });
      move(halfway(from), halfway(to), distance(to, other) / (distance(from, other) || 1));
    };
    element.onpointerup = element.onpointercancel = (event) => {
      if (pointers.delete(event.pointerId) && tapStart && event.type === "pointerup") onTap(tapStart);
      tapStart = null;
    };
    element.onpointerleave = () => onHover(null);
    element.addEventListener("wheel", (event) => {
      // A pinch on a touchpad also arrives as the wheel with Ctrl.
      if (pageScrolls && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      move(pointOf(event), pointOf(event), 2 ** ((-event.deltaY * WHEEL_UNIT_PX[event.deltaMode]) / WHEEL_PX_PER_DOUBLING));
    }, { passive: false });

    return {
      fit,
      reveal,
      zoom: () => zoom,
      wasMovedByUser: () => movedByUser,
      toScreen,
    };
  }

  return { create, distance };
})();

// Zooming and moving a plot, with the pointer or the keys.

// The factor of one press of + or −. It is a judgement: three presses give about four times the size.
const ZOOM_STEP = 1.6;
const PANS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// `placesOfFound()` gives the unzoomed places of the taxa found, the most prominent first.
function addCamera(container, svg, size, placesOfFound, redraw) {
  // The centre is in shares of the plot, which outlast a change of the window's width.
  let centre = [0.5, 0.5];
  const lengths = () => [size.width, size.height];
  const zoomed = (point) => lengths().map((length, axis) => (point[axis] - centre[axis] * length) * camera.scale + length / 2);
  const inView = (point) => zoomed(point).every((at, axis) => at > 10 && at < lengths()[axis] - 10);
  const lookAt = (point) => (centre = lengths().map((length, axis) => Math.min(1, Math.max(0, point[axis] / length))));
  const camera = { scale: 1, zoomed, keepFoundInView: () => placesOfFound().some(inView) || aimAtFound() };

  function aimAtFound() {
    const places = placesOfFound();
    if (!places.length) return;
    const spans = [0, 1].map((axis) => extent(places.map((point) => point[axis])));
    lookAt(spans.map(([low, high]) => (low + high) / 2));
    if (!places.every(inView)) lookAt(places[0]);
  }

  function pan(pixels) {
    lookAt(lengths().map((length, axis) => centre[axis] * length + pixels[axis] / camera.scale));
  }

  function setScale(scale) {
    camera.scale = scale < 1.01 ? 1 : scale;
    if (camera.scale === 1) centre = [0.5, 0.5];
    // Until then, a finger on the plot scrolls the page.
    svg.classList.toggle("zoomed", camera.scale > 1);
  }

  function zoom(factor) {
    setScale(camera.scale * factor);
    if (camera.scale > 1) aimAtFound();
    redraw();
  }

  const buttons = add(container, "div", { className: "zoom" });
  for (const [textContent, title, factor] of [["+", "Zoom in", ZOOM_STEP], ["−", "Zoom out", 1 / ZOOM_STEP]]) {
    add(buttons, "button", { textContent, title, ariaLabel: title, onclick: () => zoom(factor) });
  }
  svg.setAttribute("tabindex", 0);
  svg.setAttribute("aria-keyshortcuts", [...Object.keys(PANS), "+", "-", "0"].join(" "));
  container.addEventListener("keydown", (event) => {
    const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 }[event.key];
    const step = camera.scale > 1 && PANS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || (factor === undefined && !step)) return;
    event.preventDefault();
    if (!step) return zoom(factor);
    pan(step.map((sign) => 60 * sign));
    redraw();
  });
  svg.addEventListener("dblclick", (event) => {
    const frame = svg.getBoundingClientRect();
    pan([event.clientX - frame.x - frame.width / 2, event.clientY - frame.y - frame.height / 2]);
    setScale(2 * camera.scale);
    redraw();
  });
  let last;
  svg.addEventListener("pointerdown", (event) => (last = event));
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1 || !last || camera.scale === 1) return;
    pan([last.clientX - event.clientX, last.clientY - event.clientY]);
    last = event;
    redraw();
  });
  byId("reset").addEventListener("click", () => setScale(1));
  return camera;
}

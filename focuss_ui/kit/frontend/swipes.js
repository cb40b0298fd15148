// Plotly claims any touch on a chart that can be clicked or turned, and the page then cannot be scrolled.
// So it sees none, and a tap reaches it as a click. Only a sideways drag gets through, to turn a 3-D chart.

const TOUCHES = ["touchstart", "touchmove", "touchend"];
let start, isSideways;

function keepFromPlotly(event) {
  if (!event.target.closest?.(".js-plotly-plot")) return;
  const { screenX: x, screenY: y } = event.changedTouches[0];
  if (event.type === "touchstart" || !start) [start, isSideways] = [{ x, y }, undefined];
  else isSideways ??= Math.abs(x - start.x) > Math.abs(y - start.y);
  const turns = event.target.closest(".gl-container") && (isSideways || event.type !== "touchmove");
  if (turns) event.preventDefault = () => {};
  else event.stopPropagation();
}

/** Returns what undoes it. */
export function letSwipesScroll() {
  for (const type of TOUCHES) document.addEventListener(type, keepFromPlotly, { capture: true, passive: true });
  return () => TOUCHES.forEach((type) => document.removeEventListener(type, keepFromPlotly, true));
}

// Plotly claims any touch on a chart that can be clicked or turned, and the page then cannot be scrolled.
// So it sees none, and a tap reaches it as a click. Only a sideways drag gets through, to turn a 3-D chart.

const TOUCHES = ["touchstart", "touchmove", "touchend"];

function keepFromPlotly(event) {
  if (!event.target.closest?.(".js-plotly-plot")) return;
  // Once the browser scrolls, the moves cannot be cancelled.
  if (event.target.closest(".gl-container") && event.cancelable) event.preventDefault = () => {};
  else event.stopPropagation();
}

export default function () {
  for (const type of TOUCHES) document.addEventListener(type, keepFromPlotly, { capture: true, passive: true });
  return () => TOUCHES.forEach((type) => document.removeEventListener(type, keepFromPlotly, true));
}

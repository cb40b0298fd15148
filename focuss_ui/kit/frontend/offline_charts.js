// A copy's charts. This does for Plotly what Streamlit's front end does: it gives them the theme, and their width.

export const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
let queue = Promise.resolve();

function template(colour) {
  const [font, faint, grid] = [getComputedStyle(document.body).fontFamily, colour("--faint"), colour("--grid")];
  const axis = {
    automargin: true, gridcolor: grid, zerolinecolor: grid, tickcolor: grid,
    tickfont: { color: faint, size: 11.25 }, title: { font: { color: faint, size: 13 } },
  };
  const depth = { gridcolor: grid, color: faint };
  return {
    data: { scatter: [{ marker: { line: { width: 0 } } }] },
    layout: {
      font: { family: font, size: 11.25, color: faint },
      title: { font: { color: colour("--st-text-color"), weight: 700 }, xanchor: "left", pad: { l: 4 } },
      legend: { font: { color: colour("--st-text-color") }, valign: "top" },
      paper_bgcolor: colour("--st-background-color"),
      plot_bgcolor: colour("--st-background-color"),
      margin: { pad: 8 },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
      scene: { xaxis: depth, yaxis: depth, zaxis: depth },
      hoverlabel: { bgcolor: colour("--st-background-color"), bordercolor: grid, font: { family: font, color: colour("--st-text-color") } },
    },
  };
}

/** Keep a chart drawn in `slot`. One in a closed fold has no width, and waits. */
export function keepDrawn(slot, chart, { ink, background }, onClick) {
  const plot = slot.appendChild(document.createElement("div"));
  let drawn = "";
  const draw = async () => {
    const [width, theme] = [slot.clientWidth, document.documentElement.dataset.theme];
    if (!width || drawn === `${width} ${theme}`) return;
    const isFirst = !drawn;
    drawn = `${width} ${theme}`;
    const colour = (name) => getComputedStyle(slot).getPropertyValue(name);
    const { data, layout } = JSON.parse(chart.spec
      .replaceAll(ink, colour("--st-text-color")).replaceAll(background, colour("--st-background-color")));
    await window.Plotly.react(plot, data, { ...layout, width, template: template(colour) }, JSON.parse(chart.config));
    if (isFirst && chart.hears) plot.on("plotly_click", onClick);
  };
  // They take turns, so that the first is on the screen while the others are drawn.
  const enqueue = () => (queue = queue.then(draw).catch(reportError).then(painted));
  new ResizeObserver(enqueue).observe(slot);
  document.addEventListener("theme", enqueue);
}

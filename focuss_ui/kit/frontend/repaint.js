// Paints a newer figure into a chart that is already on the page.

const timers = new WeakMap();

function repaint(chart, json, theme) {
  // The two stand-ins that Streamlit swaps for the theme's colours in a figure of its own.
  const figure = JSON.parse(json
    .replaceAll("#000037", theme.getPropertyValue("--st-text-color"))
    .replaceAll("#000038", theme.getPropertyValue("--st-background-color")));
  window.Plotly.react(chart, figure.data, { ...chart.layout, ...figure.layout, template: chart.layout.template });
}

export default function ({ parentElement, data }) {
  const stop = () => clearInterval(timers.get(parentElement));
  const attempt = () => {
    const chart = document.querySelector(`.st-key-${data.chart} .js-plotly-plot`);
    if (!chart?._fullLayout) return;
    stop();
    repaint(chart, data.figure, getComputedStyle(parentElement.host));
  };
  stop();
  timers.set(parentElement, setInterval(attempt, 30));
  return stop;
}

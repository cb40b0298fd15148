// A vector as bars that can be dragged or moved with the arrow keys. Its Lorentz curve follows at once.

import { Widget, mounting } from "./widget.js";

function lorentzCurve(values, squared, smoothing) {
  const parts = values.map((value) => (squared ? value * value : value)).sort((a, b) => b - a);
  const total = parts.reduce((a, b) => a + b);
  let sum = 0;
  return [0, ...parts.map((part) => (sum += ((1 - smoothing) * part) / total + smoothing / parts.length))];
}

class Bars extends Widget {
  constructor(parent) {
    super(parent, { className: "bars", role: "group" });
    this.changes = {};
    this.follow = (event) => {
      this.smoothing = event.detail;
      this.draw();
    };
  }

  update(data) {
    this.smoothing = data.smoothing ?? 0;
    if (data.smoothing !== null) document.addEventListener("live-smoothing", this.follow);
    this.root.ariaLabel = `The entries of ${data.name}`;
    this.root.style.setProperty("--colour", data.colour);
    // The bars are kept, so that the one with the focus keeps it.
    while (this.root.children.length > data.values.length) this.root.lastChild.remove();
    while (this.root.children.length < data.values.length) this.root.append(this.bar(this.root.children.length));
    // Only the dragged entries are ours: the rest may have been typed meanwhile.
    if (!this.isAhead) this.changes = {};
    this.values = data.values.map((value, i) => this.changes[i] ?? value);
    this.draw();
  }

  bar(index) {
    const bar = Object.assign(document.createElement("div"), { className: "bar", role: "slider", tabIndex: 0 });
    bar.innerHTML = '<div class="fill"><span></span></div><div class="smoothed"></div>';
    Object.assign(bar, { ariaOrientation: "vertical", ariaValueMin: 0 });
    const follow = (event) => {
      const box = bar.getBoundingClientRect();
      const { top, step } = this.data;
      this.set(index, step * Math.round((top * (box.bottom - event.clientY)) / box.height / step));
    };
    bar.onpointerdown = (event) => {
      bar.setPointerCapture(event.pointerId);
      this.held = true;
      follow(event);
    };
    bar.onpointermove = (event) => bar.hasPointerCapture(event.pointerId) && follow(event);
    bar.onlostpointercapture = () => {
      this.held = false;
      this.tell(0);
    };
    bar.onkeydown = (event) => {
      const { top, step } = this.data;
      const change = {
        ArrowUp: step, ArrowRight: step, ArrowDown: -step, ArrowLeft: -step,
        PageUp: 4 * step, PageDown: -4 * step, Home: -top, End: top,
      }[event.key];
      if (change === undefined) return;
      event.preventDefault();
      this.set(index, this.values[index] + change);
      this.tell();
    };
    return bar;
  }

  set(index, value) {
    const { top, step, squared, curves } = this.data;
    // A vector of zeros has no curve, so the last nonzero bar stops one step short.
    const least = this.values.some((other, i) => i !== index && other > 0) ? 0 : step;
    const next = +Math.min(Math.max(value, least), top).toPrecision(6);
    if (next === this.values[index]) return;
    this.values[index] = this.changes[index] = next;
    this.draw();
    const chart = document.querySelector(`.st-key-${this.data.chart} .js-plotly-plot`);
    if (!chart?._fullLayout || !window.Plotly) return;
    const y = curves.map(({ smoothing }) => lorentzCurve(this.values, squared, smoothing));
    window.Plotly.restyle(chart, { y }, curves.map(({ trace }) => trace));
  }

  draw() {
    const { name, top, squared } = this.data;
    const [power, t] = [squared ? 2 : 1, this.smoothing];
    const mean = this.values.reduce((sum, value) => sum + value ** power, 0) / this.values.length;
    this.root.classList.toggle("smoothing", t > 0);
    [...this.root.children].forEach((bar, i) => {
      Object.assign(bar, { ariaLabel: `${name}${i + 1}`, ariaValueNow: this.values[i], ariaValueMax: top });
      bar.firstChild.style.height = `${(100 * this.values[i]) / top}%`;
      bar.lastChild.style.height = `${(100 * ((1 - t) * this.values[i] ** power + t * mean) ** (1 / power)) / top}%`;
      bar.querySelector("span").textContent = +this.values[i].toPrecision(3);
    });
  }

  tell(delay) {
    this.report("edited", () => ({ changes: this.changes, sent: this.sent }), delay);
  }

  remove() {
    document.removeEventListener("live-smoothing", this.follow);
    super.remove();
  }
}

export default mounting(Bars);

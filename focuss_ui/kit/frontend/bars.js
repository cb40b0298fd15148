// A vector as bars that can be dragged or moved with the arrow keys. Its Lorentz curve follows at once.

const SETTLE_MS = 300; // A run of key presses is reported once.
const PATIENCE_MS = 5000; // How long a report may go unanswered before the server's values count again.
const editors = new WeakMap();

function lorentzCurve(values, squared, smoothing) {
  const parts = values.map((value) => (squared ? value * value : value)).sort((a, b) => b - a);
  const total = parts.reduce((a, b) => a + b);
  let sum = 0;
  return [0, ...parts.map((part) => (sum += ((1 - smoothing) * part) / total + smoothing / parts.length))];
}

class Bars {
  constructor(parent) {
    this.root = Object.assign(document.createElement("div"), { className: "bars", role: "group" });
    parent.append(this.root);
    this.sent = 0;
    this.follow = (event) => {
      this.smoothing = event.detail;
      this.draw();
    };
  }

  update(data, send) {
    Object.assign(this, { data, send });
    this.smoothing = data.smoothing ?? 0;
    if (data.smoothing !== null) document.addEventListener("live-smoothing", this.follow);
    this.root.ariaLabel = `The entries of ${data.name}`;
    this.root.style.setProperty("--colour", data.colour);
    // The bars are kept, so that the one with the focus keeps it.
    while (this.root.children.length > data.values.length) this.root.lastChild.remove();
    while (this.root.children.length < data.values.length) this.root.append(this.bar(this.root.children.length));
    const unanswered = data.heard !== this.sent && Date.now() - this.sent < PATIENCE_MS;
    const busy = (this.held || this.settling || unanswered) && this.values.length === data.values.length;
    if (!busy) this.values = [...data.values];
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
      this.report(0);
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
      this.report(SETTLE_MS);
    };
    return bar;
  }

  set(index, value) {
    const { top, step, squared, curves } = this.data;
    // A vector of zeros has no curve, so the last nonzero bar stops one step short.
    const least = this.values.some((other, i) => i !== index && other > 0) ? 0 : step;
    const next = +Math.min(Math.max(value, least), top).toPrecision(6);
    if (next === this.values[index]) return;
    this.values[index] = next;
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

  report(delay) {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = null;
      this.sent = Date.now();
      this.send("edited", { text: this.values.join(", "), sent: this.sent });
    }, delay);
  }

  remove() {
    clearTimeout(this.settling);
    document.removeEventListener("live-smoothing", this.follow);
    this.root.remove();
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!editors.has(parentElement)) editors.set(parentElement, new Bars(parentElement));
  editors.get(parentElement).update(data, setTriggerValue);
  return () => {
    editors.get(parentElement)?.remove();
    editors.delete(parentElement);
  };
}

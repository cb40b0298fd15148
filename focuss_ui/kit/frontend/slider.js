// The live slider. Each chart that follows it carries its own frames, as JSON, in its layout's `meta`.

import { Widget, mounting } from "./widget.js";

const MARKUP = `
  <div class="row">
    <button type="button" class="play"></button>
    <output aria-hidden="true"><span class="label"></span> = <b></b></output>
    <div class="track"><input type="range"><div class="marks" aria-hidden="true"></div></div>
    <button type="button" class="back" aria-label="One step back">‹</button>
    <button type="button" class="on" aria-label="One step on">›</button>
  </div>
  <div class="caption"><p role="status"></p><p class="spacer" aria-hidden="true"></p></div>`;

const films = new WeakMap();

function writeCaption(element, caption) {
  element.replaceChildren(...caption.split("**").map((part, i) =>
    Object.assign(document.createElement(i % 2 ? "b" : "span"), { textContent: part })));
}

function showFrame(chart, index) {
  const source = chart.layout?.meta;
  if (typeof source !== "string" || !chart._fullLayout || !window.Plotly) return;
  let film = films.get(chart);
  if (film?.source !== source) films.set(chart, (film = { source, frames: JSON.parse(source) }));
  // Streamlit hands Plotly a fresh figure when the theme or the size changes.
  if (film.index === index && film.data === chart.data) return;
  const frame = film.frames[index];
  if (!frame) return;
  Object.assign(film, { index, data: chart.data });
  const quick = frame.traces.every((i) => ["scatter", "bar"].includes(chart.data[i].type));
  const redraw = !quick || Object.keys(frame.layout).length > 0 || frame.data.some((d) => "name" in d);
  if (redraw) {
    const { traces, data, layout } = structuredClone(frame);
    traces.forEach((position, i) => Object.assign(chart.data[position], data[i]));
    Object.assign(chart.layout, layout, { datarevision: performance.now() });
    window.Plotly.react(chart, chart.data, chart.layout);
  } else if (frame.traces.length) {
    const now = { mode: "immediate", frame: { duration: 0, redraw: false }, transition: { duration: 0 } };
    // Plotly erases the bars that a frame leaves out.
    const still = chart.data.flatMap((trace, i) => (trace.type === "bar" && !frame.traces.includes(i) ? [i] : []));
    const change = { traces: [...frame.traces, ...still], data: [...frame.data, ...still.map(() => ({}))] };
    // A frame that the next one overtakes is rejected, which is no error.
    window.Plotly.animate(chart, change, now).catch(() => {});
  }
}

class Slider extends Widget {
  constructor(parent) {
    super(parent, { innerHTML: MARKUP });
    this.input = this.find("input");
    this.waiting = new Set();
    this.input.oninput = () => {
      this.pause();
      this.move(Math.round((this.input.valueAsNumber - this.data.first) / this.data.step));
    };
    this.input.onchange = () => this.tell();
    this.input.onpointerdown = () => (this.held = true);
    this.input.onpointerup = this.input.onpointercancel = this.input.onblur = () => (this.held = false);
    this.find(".play").onclick = () => (this.playing ? this.stopAt(this.index) : this.play());
    this.find(".back").onclick = () => this.stopAt(this.index - 1);
    this.find(".on").onclick = () => this.stopAt(this.index + 1);
    this.pause();
    // Charts load after the slider does, and are replaced when the problem changes.
    this.watch = setInterval(() => this.draw(), 150);
  }

  update(data) {
    this.last = data.texts.length - 1;
    const end = +(data.first + this.last * data.step).toFixed(10);
    Object.assign(this.input, {
      min: Math.min(data.first, end),
      max: Math.max(data.first, end),
      step: Math.abs(data.step),
      dir: data.step < 0 ? "rtl" : "ltr",
      ariaLabel: data.label,
    });
    this.find(".label").textContent = data.label;
    this.find("output b").style.minWidth = `${Math.max(...data.texts.map((text) => text.length))}ch`;
    this.find(".marks").replaceChildren(...data.marks.map((index) => {
      const mark = Object.assign(document.createElement("span"), { textContent: data.texts[index] });
      mark.style.left = `${(100 * index) / (this.last || 1)}%`;
      return mark;
    }));
    // The longest caption holds the room, so that the charts below do not jump.
    this.find(".caption").hidden = !data.captions.length;
    writeCaption(this.find(".spacer"), data.captions.reduce((a, b) => (b.length > a.length ? b : a), ""));
    this.move(this.playing || this.isAhead ? this.index : data.index);
  }

  move(index) {
    const { first, step, texts, captions } = this.data;
    this.index = Math.min(Math.max(index, 0), this.last);
    this.input.value = first + this.index * step;
    this.input.ariaValueText = this.find("output b").textContent = texts[this.index];
    writeCaption(this.find("[role=status]"), captions[this.index] ?? "");
    this.draw();
    document.dispatchEvent(new CustomEvent(`live-${this.data.name}`, { detail: this.input.valueAsNumber }));
  }

  // The main chart moves at once. The others follow one by one, so that the next move need not wait for them all.
  draw() {
    const [main, ...others] = document.querySelectorAll(`[class*="st-key-live-${this.data.name}-"] .js-plotly-plot`);
    if (main) showFrame(main, this.index);
    const idle = this.waiting.size === 0;
    for (const chart of others) this.waiting.add(chart);
    if (idle && others.length) requestAnimationFrame(() => setTimeout(() => this.drawNext()));
  }

  drawNext() {
    const [chart] = this.waiting;
    this.waiting.delete(chart);
    if (this.waiting.size) setTimeout(() => this.drawNext());
    showFrame(chart, this.index);
  }

  tell() {
    this.report("moved", () => ({ index: this.index, sent: this.sent }));
  }

  play() {
    this.move(this.index < this.last && this.paused ? this.index : 0);
    this.find(".play").textContent = "Pause";
    this.playing = setInterval(
      () => (this.index + 1 < this.last ? this.move(this.index + 1) : this.stopAt(this.last)),
      (1000 * this.data.seconds) / (this.last || 1),
    );
  }

  pause() {
    // Play goes on from a pause, and otherwise starts from the beginning.
    this.paused = Boolean(this.playing);
    clearInterval(this.playing);
    this.playing = null;
    this.find(".play").textContent = "Play";
  }

  stopAt(index) {
    this.pause();
    this.move(index);
    this.tell();
  }

  remove() {
    clearInterval(this.watch);
    clearInterval(this.playing);
    super.remove();
  }
}

export default mounting(Slider);

// Three heads: what the sensors read, the minimum-norm answer, and the answer at the live slider's p.

import { mounting } from "./widget.js";
import { Handles, clamp, place, pointer } from "./handles.js";
import { FIELD, HEAD, NIGHT, blank, brain, field, glow, outline, put } from "./head_paint.js";

// A panel, in millimetres. Heads are drawn narrower than they are long.
const BOX = { left: -130, top: -152, width: 260, height: 326 };
const NARROW = 0.88;
const PIXELS = 3;
// Below a head is its cross-section, from ear to ear, which starts at this y.
const SURFACE = 133;
const SECTION = { left: -100, top: SURFACE - 8, width: 200, height: 46 };

class Heads extends Handles {
  constructor(parent) {
    super(parent, { className: "heads", role: "group" });
    this.panels = [0, 1, 2].map(() => {
      const panel = Object.assign(document.createElement("div"), { className: "panel" });
      panel.append(Object.assign(blank(PIXELS * BOX.width, PIXELS * BOX.height), { role: "img" }));
      this.root.append(panel);
      return panel;
    });
    this.grips = [];
    this.panels[2].firstChild.onclick = (event) => this.bringNearest(event);
    const save = Object.assign(document.createElement("button"), { className: "save", textContent: "Save" });
    this.root.append(Object.assign(save, { title: "Save this picture as a PNG", onclick: () => this.save() }));
    this.follow = ({ detail }) => {
      this.index = this.data.p.findIndex((p) => Math.abs(p - detail) < 1e-6);
      this.drawAnswer(2, this.index);
    };
    document.addEventListener("live-p", this.follow);
  }

  update(data) {
    this.index ??= data.index;
    this.layers = new Map();
    while (this.grips.length > data.count) this.grips.pop().forEach((grip) => grip.remove());
    while (this.grips.length < data.count) this.grips.push(this.gripsOf(this.grips.length + 1));
    super.update(data);
  }

  /** Return the two handles of source k: on the head, and in the section. */
  gripsOf(k) {
    const sink = (depth) => ({ [`d${k}`]: clamp(Math.round(depth), 0, this.data.deepest) });
    return [
      this.handle(this.panels[2], (event) => this.moved(k, ...this.at(event)), (right, up) => {
        const [x, y] = this.source(k);
        return this.moved(k, x + right * this.data.steps[0], y - up * this.data.steps[0]);
      }),
      this.handle(
        this.panels[2],
        (event) => sink(this.at(event)[1] - SURFACE),
        (right, up) => sink(this.source(k)[2] + (right - up) * this.data.steps[1]),
      ),
    ];
  }

  at(event) {
    const [x, y] = pointer(event, this.panels[2], BOX);
    return [x / NARROW, y];
  }

  source(k) {
    return [this.settings[`x${k}`], -this.settings[`y${k}`], this.settings[`d${k}`]];
  }

  get sources() {
    return this.grips.map((_, i) => this.source(i + 1));
  }

  moved(k, x, y) {
    const within = Math.min(1, (this.data.reach - 1) / Math.hypot(x, y));
    return { [`x${k}`]: Math.round(x * within), [`y${k}`]: Math.round(-y * within) };
  }

  bringNearest(event) {
    const [x, y] = this.at(event);
    if (Math.hypot(x, y) > HEAD.width / 2) return;
    const distances = this.sources.map((source) => Math.hypot(source[0] - x, source[1] - y));
    this.set(this.moved(1 + distances.indexOf(Math.min(...distances)), x, y), 0);
  }

  draw() {
    this.drawSensors();
    this.drawAnswer(1, 0);
    this.drawAnswer(2, this.index);
    this.sources.forEach(([x, y, depth], i) => {
      const [above, below] = this.grips[i];
      place(above, BOX, [NARROW * x, y]);
      place(below, BOX, [NARROW * x, SURFACE + depth]);
      const ariaValueText = `${Math.round(x)} mm to the right, ${Math.round(-y)} mm to the front`;
      Object.assign(above, { ariaLabel: `Source ${i + 1}`, ariaValueNow: x, ariaValueText });
      Object.assign(below, { ariaLabel: `Depth of source ${i + 1}`, ariaValueNow: depth, ariaValueMax: this.data.deepest });
    });
  }

  layer(key, paint) {
    if (!this.layers.has(key)) this.layers.set(key, paint());
    return this.layers.get(key);
  }

  /** Clear a panel, title it, let `paint` draw on the narrowed map, and return its context in millimetres. */
  begin(panel, title, paint) {
    const canvas = Object.assign(this.panels[panel].firstChild, { ariaLabel: title });
    const context = canvas.getContext("2d");
    context.setTransform(PIXELS, 0, 0, PIXELS, -PIXELS * BOX.left, -PIXELS * BOX.top);
    context.fillStyle = NIGHT;
    context.fillRect(BOX.left, BOX.top, BOX.width, BOX.height);
    this.write(context, title, 0, -135, { size: 13, colour: "#eef3fb", weight: 600 });
    context.save();
    context.scale(NARROW, 1);
    paint(context);
    outline(context);
    context.restore();
    return context;
  }

  write(context, words, x, y, { size = 9.5, colour = "#aab6cc", weight = 400, align = "center" } = {}) {
    const font = `${weight} ${size}px ${getComputedStyle(this.root).fontFamily}`;
    Object.assign(context, { font, fillStyle: colour, textAlign: align, textBaseline: "middle" }).fillText(words, x, y);
  }

  ring(context, x, y, radius, colour = this.data.colour, lineWidth = 1.6) {
    Object.assign(context, { strokeStyle: colour, lineWidth }).beginPath();
    context.arc(NARROW * x, y, radius, 0, 2 * Math.PI);
    context.stroke();
  }

  drawSensors() {
    const sensors = this.data.sensors.map(([x, y]) => [x, -y]);
    const map = this.layer("field", () => field(sensors, this.data.readings));
    const context = this.begin(0, `What ${sensors.length} sensors read`, (narrowed) => put(narrowed, map));
    for (const [x, y] of sensors) this.ring(context, x, y, 1.3, "#ffffffb0", 0.8);
    const key = context.createLinearGradient(-40, 0, 40, 0);
    FIELD.forEach((colour, i) => key.addColorStop(i / (FIELD.length - 1), `rgb(${colour})`));
    Object.assign(context, { fillStyle: key }).fillRect(-40, SURFACE, 80, 6);
    this.write(context, "Field going in", -45, SURFACE + 3, { align: "right" });
    this.write(context, "coming out", 45, SURFACE + 3, { align: "left" });
    this.ring(context, -98, SURFACE + 24, 5.5);
    this.write(context, "A true source", -76, SURFACE + 24, { align: "left" });
    put(context, glow({ left: 0, top: SURFACE + 12, width: 24, height: 24 }, [[12, SURFACE + 24]], [1], 3.5));
    this.write(context, "Current found", 24, SURFACE + 24, { align: "left" });
  }

  drawAnswer(panel, index) {
    const { p, sites, cuts, frames, blur, deepest } = this.data;
    const [above, below] = this.layer(index, () => [
      glow(HEAD, sites.map(([x, y]) => [x, -y]), frames[index].above, blur[0]),
      glow(SECTION, cuts.map(([x, depth]) => [x, SURFACE + depth]), frames[index].below, blur[1]),
    ]);
    const title = panel === 1 ? "Minimum norm, p = 2" : `FOCUSS, p = ${p[index]}`;
    const context = this.begin(panel, title, (narrowed) => {
      narrowed.fillStyle = "#1a2236";
      narrowed.fillRect(SECTION.left, SECTION.top, SECTION.width, SECTION.height);
      for (const layer of [brain(), above, below]) put(narrowed, layer);
    });
    for (const depth of [0, deepest]) this.write(context, depth ? `${depth} mm` : "0", -92, SURFACE + depth, { align: "right" });
    this.write(context, "Depth", 92, SURFACE + deepest / 2, { align: "left" });
    for (const [x, y, depth] of this.sources) {
      this.ring(context, x, y, 10);
      this.ring(context, x, SURFACE + depth, 6.5);
    }
  }

  save() {
    const canvases = this.panels.map((panel) => panel.firstChild);
    const whole = blank(3 * canvases[0].width, canvases[0].height);
    canvases.forEach((canvas, i) => whole.getContext("2d").drawImage(canvas, i * canvas.width, 0));
    Object.assign(document.createElement("a"), { href: whole.toDataURL(), download: "brain-sources.png" }).click();
  }

  remove() {
    document.removeEventListener("live-p", this.follow);
    super.remove();
  }
}

export default mounting(Heads);

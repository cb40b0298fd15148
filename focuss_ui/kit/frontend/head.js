// Three heads: what the sensors read, the minimum-norm answer, and the answer at the live slider's p.

import { mounting } from "./widget.js";
import { clamp, place, pointer } from "./handles.js";
import { Panels } from "./panels.js";
import { FIELD, HEAD, brain, field, glow, outline, put } from "./head_paint.js";

// A panel, in millimetres. Heads are drawn narrower than they are long.
const BOX = { left: -130, top: -152, width: 260, height: 326 };
const NARROW = 0.88;
// Below a head is its cross-section, from ear to ear, which starts at this y.
const SURFACE = 133;
const SECTION = { left: -100, top: SURFACE - 8, width: 200, height: 46 };

class Heads extends Panels {
  constructor(parent) {
    super(parent, BOX, "p", "brain-sources.png");
    this.grips = [];
    this.panels[2].firstChild.onclick = (event) => this.bringNearest(event);
  }

  update(data) {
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
      Object.assign(above, { ariaLabel: `Source ${i + 1}`, ariaValueNow: x, ariaValueMin: -100, ariaValueText });
      Object.assign(below, { ariaLabel: `Depth of source ${i + 1}`, ariaValueNow: depth, ariaValueMax: this.data.deepest });
    });
  }

  layer(key, paint) {
    if (!this.layers.has(key)) this.layers.set(key, paint());
    return this.layers.get(key);
  }

  /** Begin a panel, let `paint` draw on the narrowed map, and return its context in millimetres. */
  map(panel, title, paint) {
    const context = this.begin(panel, title);
    context.save();
    context.scale(NARROW, 1);
    paint(context);
    outline(context);
    context.restore();
    return context;
  }

  drawSensors() {
    const sensors = this.data.sensors.map(([x, y]) => [x, -y]);
    const bands = this.layer("field", () => field(sensors, this.data.readings));
    const context = this.map(0, `What ${sensors.length} sensors read`, (narrowed) => put(narrowed, bands));
    for (const [x, y] of sensors) this.ring(context, NARROW * x, y, 1.3, "#ffffffb0", 0.8);
    const key = context.createLinearGradient(-40, 0, 40, 0);
    FIELD.forEach((colour, i) => key.addColorStop(i / (FIELD.length - 1), `rgb(${colour})`));
    Object.assign(context, { fillStyle: key }).fillRect(-40, SURFACE, 80, 6);
    this.write(context, "Field going in", -45, SURFACE + 3, { align: "right" });
    this.write(context, "coming out", 45, SURFACE + 3, { align: "left" });
    this.ring(context, -86, SURFACE + 24, 5.5);
    this.write(context, "A true source", -76, SURFACE + 24, { align: "left" });
    put(context, glow({ left: 0, top: SURFACE + 12, width: 24, height: 24 }, [[12, SURFACE + 24]], [1], 3.5));
    this.write(context, "Current found", 24, SURFACE + 24, { align: "left" });
  }

  drawAnswer(panel, index) {
    const { values, sites, cuts, frames, blur, deepest } = this.data;
    const [above, below] = this.layer(index, () => [
      glow(HEAD, sites.map(([x, y]) => [x, -y]), frames[index].above, blur[0]),
      glow(SECTION, cuts.map(([x, depth]) => [x, SURFACE + depth]), frames[index].below, blur[1]),
    ]);
    const title = panel === 1 ? "Minimum norm, p = 2" : `FOCUSS, p = ${values[index]}`;
    const context = this.map(panel, title, (narrowed) => {
      narrowed.fillStyle = "#1a2236";
      narrowed.fillRect(SECTION.left, SECTION.top, SECTION.width, SECTION.height);
      for (const layer of [brain(), above, below]) put(narrowed, layer);
    });
    for (const depth of [0, deepest]) this.write(context, depth ? `${depth} mm` : "0", -92, SURFACE + depth, { align: "right" });
    this.write(context, "Depth", 92, SURFACE + deepest / 2, { align: "left" });
    for (const [x, y, depth] of this.sources) {
      this.ring(context, NARROW * x, y, 10);
      this.ring(context, NARROW * x, SURFACE + depth, 6.5);
    }
  }
}

export default mounting(Heads);

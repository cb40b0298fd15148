// Three fans over a line of antennas: each method's power by bearing, under two sources that can be dragged.

import { mounting } from "./widget.js";
import { clamp, place, pointer } from "./handles.js";
import { Panels } from "./panels.js";

// The antennas are at the origin. A fan spans ±SPAN degrees, and RANGE decibels from its hub to its rim.
const BOX = { left: -130, top: -268, width: 260, height: 304 };
const [SPAN, RANGE, HUB, RIM] = [35, 30, 14, 184];
// The second source is the farther, so that one handle never hides the other.
const ORBITS = [207, 223];
const GRID = "#ffffff22";

const radians = (degrees) => (degrees * Math.PI) / 180;
const at = (degrees, radius) => [radius * Math.sin(radians(degrees)), -radius * Math.cos(radians(degrees))];
const reach = (level) => RIM + ((RIM - HUB) * Math.max(level, -RANGE)) / RANGE;
const signed = (number, unit = "°") => `${number}${unit}`.replace("-", "−");
const through = (points) => new Path2D(`M${points.join("L")}`);

function stroke(context, path, strokeStyle, lineWidth, dashes = []) {
  Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dashes);
  context.stroke(path);
  context.setLineDash([]);
}

class Fans extends Panels {
  constructor(parent) {
    super(parent, BOX, "db", "antenna-array.png");
    this.grips = this.panels.map((panel, i) => {
      panel.firstChild.onclick = (event) => this.bringNearest(this.bearing(event, panel));
      return [1, 2].map((k) => {
        const grip = this.handle(
          panel,
          (event) => this.moved(k, this.bearing(event, panel)),
          (right, up) => this.moved(k, this.settings[`a${k}`] + (right + up) / 2),
        );
        // One pair is enough for the keyboard.
        return Object.assign(grip, i === 2 ? { ariaLabel: `Source ${k}` } : { tabIndex: -1, ariaHidden: true });
      });
    });
  }

  get bearings() {
    return [this.settings.a1, this.settings.a2];
  }

  bearing(event, panel) {
    const [x, y] = pointer(event, panel, BOX);
    return Math.atan2(x, -y) / radians(1);
  }

  moved(k, degrees) {
    return { [`a${k}`]: Math.round(10 * clamp(degrees, -this.data.widest, this.data.widest)) / 10 };
  }

  bringNearest(degrees) {
    const [first, second] = this.bearings.map((bearing) => Math.abs(bearing - degrees));
    if (Math.abs(degrees) <= SPAN) this.set(this.moved(first <= second ? 1 : 2, degrees), 0);
  }

  draw() {
    const { methods, frames, widest } = this.data;
    methods.forEach(({ title, colour }, i) => {
      const { levels, peaks, resolved } = frames[this.index][i];
      const found = ["No peak", "One peak, at ", "Highest peaks at "][peaks.length] + peaks.map((peak) => signed(peak)).join(" and ");
      const context = this.begin(i, title, `${title}. ${found}`);
      this.drawGrid(context);
      this.drawSources(context);
      this.drawSpectrum(context, levels, peaks, colour);
      this.write(context, `${resolved ? "✓" : "✗"}  ${found}`, 0, 23, { size: 11, colour: resolved ? "#eef3fb" : "#ff9d6b" });
      this.bearings.forEach((bearing, k) => {
        place(this.grips[i][k], BOX, at(bearing, ORBITS[k]));
        const aria = { ariaValueNow: bearing, ariaValueText: signed(bearing), ariaValueMin: -widest, ariaValueMax: widest };
        Object.assign(this.grips[i][k], aria);
      });
    });
  }

  drawGrid(context) {
    const arc = (radius) => `M${at(-SPAN, radius)} A${radius} ${radius} 0 0 1 ${at(SPAN, radius)}`;
    Object.assign(context, { fillStyle: "#131b2e" }).fill(new Path2D(`${arc(RIM)} L0 0`));
    for (let level = 0; level > -RANGE; level -= 10) {
      stroke(context, new Path2D(arc(reach(level))), GRID, 0.6);
      const [x, y] = at(-SPAN, reach(level));
      this.write(context, signed(level, " dB"), x + 1, y + 9, { size: 8.5, align: "right" });
    }
    for (let degrees = -30; degrees <= 30; degrees += 10) {
      stroke(context, through([at(degrees, HUB), at(degrees, RIM)]), GRID, 0.6);
      this.write(context, signed(degrees), ...at(degrees, RIM + 9), { size: 8.5 });
    }
    const { antennas } = this.data;
    for (let k = 0; k < antennas; k++) {
      const x = 5.5 * (k - (antennas - 1) / 2);
      stroke(context, new Path2D(`M${x} 9 v-8 m-1.8 -3 l1.8 3 l1.8 -3`), "#aab6cc", 0.8);
    }
  }

  drawSources(context) {
    const { colour, echo } = this.data;
    this.bearings.forEach((bearing, k) => {
      const [x, y] = at(bearing, ORBITS[k]);
      stroke(context, through([at(bearing, HUB), at(bearing, ORBITS[k] - 7)]), `${colour}b0`, 0.8, [3, 3]);
      this.ring(context, x, y, 7);
      this.ring(context, x, y, 1.2);
      // A label stands on the side away from the other source, unless the panel ends there.
      const isAtEdge = Math.abs(x) > 75;
      const side = isAtEdge ? -Math.sign(x) : Math.sign(bearing - this.bearings[1 - k]) || 2 * k - 1;
      const label = `${echo && k ? "echo, " : ""}${signed(bearing)}`;
      this.write(context, label, x + 11 * side, y - (isAtEdge ? 8 : 2), { colour, align: side > 0 ? "left" : "right" });
    });
  }

  drawSpectrum(context, levels, peaks, colour) {
    const { angles } = this.data;
    const points = angles.flatMap((degrees, j) => (Math.abs(degrees) <= SPAN ? [at(degrees, reach(levels[j]))] : []));
    const light = context.createRadialGradient(0, 0, HUB, 0, 0, RIM);
    light.addColorStop(0, `${colour}30`);
    light.addColorStop(1, `${colour}d0`);
    Object.assign(context, { fillStyle: light }).fill(through([[0, 0], ...points]));
    context.save();
    Object.assign(context, { shadowColor: colour, shadowBlur: 22 });
    stroke(context, through(points), colour, 1.5);
    for (const peak of peaks.filter((degrees) => Math.abs(degrees) <= SPAN)) {
      this.ring(context, ...at(peak, reach(levels[angles.indexOf(peak)])), 1.2, "#ffffff", 2.4);
    }
    context.restore();
    const beyond = peaks.filter((degrees) => Math.abs(degrees) > SPAN).map((peak) => signed(peak));
    if (beyond.length) this.write(context, `Out of view: ${beyond.join(", ")}`, 122, -22, { align: "right" });
  }
}

export default mounting(Fans);

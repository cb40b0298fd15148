// Three pictures side by side, which follow a live slider and can be saved as one.

import { Handles } from "./handles.js";

const NIGHT = "#0a0f1c";
const PIXELS = 3;
const PHONE = matchMedia("(max-width: 640px)");

export function blank(width, height) {
  return Object.assign(document.createElement("canvas"), { width, height });
}

/** Each panel shows `box`. `this.index` is the place, in `data.values`, of the live slider with this name. */
export class Panels extends Handles {
  constructor(parent, box, slider, file) {
    super(parent, { className: "panels", role: "group" });
    Object.assign(this, { box, event: `live-${slider}` });
    this.panels = [0, 1, 2].map(() => {
      const panel = Object.assign(document.createElement("div"), { className: "panel" });
      panel.append(Object.assign(blank(PIXELS * box.width, PIXELS * box.height), { role: "img" }));
      panel.append(Object.assign(document.createElement("button"), { className: "enlarge", onclick: () => this.enlarge(panel) }));
      this.root.append(panel);
      return panel;
    });
    this.enlarge(this.panels[2]);
    const save = Object.assign(document.createElement("button"), { className: "save", textContent: "Save" });
    this.root.append(Object.assign(save, { title: "Save this picture as a PNG", onclick: () => this.save(file) }));
    this.follow = ({ detail }) => {
      const index = this.data.values.findIndex((value) => Math.abs(value - detail) < 1e-6);
      if (index < 0 || index === this.index) return;
      this.index = index;
      this.draw();
    };
    document.addEventListener(this.event, this.follow);
  }

  update(data) {
    this.index ??= data.index;
    super.update(data);
  }

  enlarge(chosen) {
    for (const panel of this.panels) panel.classList.toggle("large", panel === chosen);
  }

  /** Clear a panel, title it, and return its context in the box's units. */
  begin(panel, title, description = title) {
    const { left, top, width, height } = this.box;
    const context = Object.assign(this.panels[panel].firstChild, { ariaLabel: description }).getContext("2d");
    Object.assign(this.panels[panel].querySelector(".enlarge"), { textContent: title, ariaLabel: `Enlarge: ${title}` });
    context.setTransform(PIXELS, 0, 0, PIXELS, -PIXELS * left, -PIXELS * top);
    Object.assign(context, { fillStyle: NIGHT }).fillRect(left, top, width, height);
    this.write(context, title, 0, top + 17, { size: 13, colour: "#eef3fb", weight: 600 });
    return context;
  }

  write(context, words, x, y, { size = 9.5, colour = "#aab6cc", weight = 400, align = "center" } = {}) {
    const font = `${weight} ${PHONE.matches ? Math.max(size, 11) : size}px ${getComputedStyle(this.root).fontFamily}`;
    Object.assign(context, { font, fillStyle: colour, textAlign: align, textBaseline: "middle" }).fillText(words, x, y);
  }

  ring(context, x, y, radius, colour = this.data.colour, lineWidth = 1.6) {
    Object.assign(context, { strokeStyle: colour, lineWidth }).beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.stroke();
  }

  save(download) {
    const canvases = this.panels.map((panel) => panel.firstChild);
    const whole = blank(3 * canvases[0].width, canvases[0].height);
    canvases.forEach((canvas, i) => whole.getContext("2d").drawImage(canvas, i * canvas.width, 0));
    Object.assign(document.createElement("a"), { href: whole.toDataURL(), download }).click();
  }

  remove() {
    document.removeEventListener(this.event, this.follow);
    super.remove();
  }
}

// A picture with handles, which move by pointer or by the arrow keys. Each stands for some numeric settings.

import { Widget } from "./widget.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function distance(event, element) {
  const box = element.getBoundingClientRect();
  return Math.hypot(event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2);
}

/** A subclass has `draw()`, which shows `this.settings`. */
export class Handles extends Widget {
  update(data) {
    if (!this.isAhead) this.changes = {};
    this.settings = { ...data.settings, ...this.changes };
    this.draw();
  }

  /** Return a new handle. `dragged(event)` and `nudged(right, up)` return the settings that they lead to. */
  handle(parent, dragged, nudged) {
    const handle = Object.assign(document.createElement("div"), { className: "handle", role: "slider", tabIndex: 0 });
    handle.onpointerdown = (event) => {
      // Handles overlap, and the one on top may not be the one that was meant.
      const [nearest] = [...parent.querySelectorAll(".handle")].sort((a, b) => distance(event, a) - distance(event, b));
      nearest.setPointerCapture(event.pointerId);
      this.held = true;
    };
    // A pause in the drag is reported too, so that the answer follows before the handle is let go.
    handle.onpointermove = (event) => handle.hasPointerCapture(event.pointerId) && this.set(dragged(event));
    handle.onlostpointercapture = () => {
      this.held = false;
      if (this.settling) this.tell(0);
    };
    handle.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      this.set(nudged(...ARROWS[event.key]));
    };
    parent.append(handle);
    return handle;
  }

  set(changes, delay) {
    if (Object.entries(changes).every(([name, value]) => this.settings[name] === value)) return;
    Object.assign(this.settings, changes);
    Object.assign(this.changes, changes);
    this.draw();
    this.tell(delay);
  }

  tell(delay) {
    this.report("dragged", () => ({ changes: this.changes, sent: this.sent }), delay);
  }
}

/** Return where a pointer is, in the units of a box `{left, top, width, height}` that the element shows. */
export function pointer(event, element, box) {
  const shown = element.getBoundingClientRect();
  return [
    box.left + (box.width * (event.clientX - shown.left)) / shown.width,
    box.top + (box.height * (event.clientY - shown.top)) / shown.height,
  ];
}

/** Put a handle at a point of such a box. */
export function place(handle, box, [x, y]) {
  handle.style.left = `${(100 * (x - box.left)) / box.width}%`;
  handle.style.top = `${(100 * (y - box.top)) / box.height}%`;
}

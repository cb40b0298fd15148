// Two pictures under one divider, with one zoom. Given a `marker`, a click or an arrow key picks a patch.
// Given a `brush`, a drag draws a stroke. A finger that sets out up or down scrolls the page instead.

import { Widget } from "./widget.js";

const MARKUP = `
  <canvas tabindex="0" role="application"></canvas>
  <div class="tag left"><b></b><span></span></div>
  <div class="tag right"><b></b><span></span></div>
  <div class="divider" role="slider" tabindex="0" aria-label="Divider" aria-valuemin="0" aria-valuemax="100">
    <span aria-hidden="true">‹ ›</span>
  </div>
  <div class="tools">
    <button type="button" class="out" aria-label="Zoom out">−</button>
    <output aria-label="Zoom"></output>
    <button type="button" class="in" aria-label="Zoom in">+</button>
    <button type="button" class="fit">Fit</button>
  </div>`;

const ZOOMS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CLICK_PIXELS = 5; // A press that moves less than this is a click.
const STROKE_STEP = 6; // In the picture's pixels. A stroke goes into the URL, so it has few points.
// Streamlit removes the component while a new rate is being coded. The visitor's view outlives that.
const views = (window.wipeViews ??= new Map());

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export class Stage extends Widget {
  constructor(parent) {
    super(parent, { className: "stage", innerHTML: MARKUP });
    this.canvas = this.find("canvas");
    this.divider = this.find(".divider");
    this.pictures = [];
    this.pointers = new Map();
    this.strokes = [];
    this.listenToCanvas();
    this.listenToDivider();
    this.listenToScrolling();
    this.find(".in").onclick = () => this.stepZoom(1);
    this.find(".out").onclick = () => this.stepZoom(-1);
    this.find(".fit").onclick = () => this.zoomTo(0);
    this.observer = new ResizeObserver(() => this.draw());
    this.observer.observe(this.root);
  }

  listenToCanvas() {
    const { canvas, pointers } = this;
    const gap = () => {
      const [a, b] = pointers.values();
      return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    };
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
      this.travel = pointers.size > 1 ? Infinity : 0;
      this.stroke = this.data.brush && pointers.size === 1 ? [this.placeOf(event)] : null;
      if (pointers.size === 2) this.pinch = this.view.zoom / gap();
    };
    canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      pointers.set(event.pointerId, event);
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      this.travel += Math.hypot(dx, dy);
      if (this.stroke) return this.extendStroke(this.placeOf(event));
      if (pointers.size === 2) this.view.zoom = this.pinch * gap();
      this.pan(-dx / pointers.size, -dy / pointers.size);
    };
    canvas.onpointerup = (event) => {
      if (this.stroke) this.endStroke(this.placeOf(event));
      if (pointers.delete(event.pointerId) && this.travel < CLICK_PIXELS && this.marker) {
        this.pick(...this.placeOf(event).map((pixel) => Math.floor(pixel / 8)));
      }
    };
    canvas.ondblclick = (event) => this.marker || this.data.brush || this.stepZoom(event.shiftKey ? -1 : 1, this.placeOf(event));
    // A plain wheel still scrolls the page. A trackpad's pinch arrives as Ctrl and the wheel.
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomTo(this.view.zoom * Math.exp(-clamp(event.deltaY, -30, 30) / 100), this.placeOf(event));
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.onkeydown = (event) => {
      const [arrow, zoom] = [ARROWS[event.key], { "+": 1, "=": 1, "-": -1 }[event.key]];
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || zoom)) return;
      event.preventDefault();
      if (zoom) this.stepZoom(zoom);
      else if (!this.marker) this.pan(40 * arrow[0], 40 * arrow[1]);
      else {
        [this.view.x, this.view.y] = this.marker.map((index, axis) => 8 * (index + arrow[axis]) + 4);
        this.pick(this.marker[0] + arrow[0], this.marker[1] + arrow[1]);
      }
    };
  }

  listenToDivider() {
    const { divider } = this;
    const move = (split) => {
      this.view.split = clamp(split, 0, 1);
      this.draw();
    };
    divider.onpointerdown = (event) => divider.setPointerCapture(event.pointerId);
    divider.onpointermove = (event) => {
      const box = this.root.getBoundingClientRect();
      if (divider.hasPointerCapture(event.pointerId)) move((event.clientX - box.left) / box.width);
    };
    divider.onkeydown = (event) => {
      const arrow = ARROWS[event.key];
      const change = arrow ? 0.02 * (arrow[0] - arrow[1]) : { Home: -1, End: 1 }[event.key];
      if (!change) return;
      event.preventDefault();
      move(this.view.split + change);
    };
  }

  /** The browser takes a swipe over only once it has moved a little, so what that did to the view is undone. */
  listenToScrolling() {
    let before;
    this.root.onpointerdown = () => (before = { ...this.view });
    this.root.onpointercancel = (event) => {
      this.pointers.delete(event.pointerId);
      this.stroke = null;
      Object.assign(this.view, before);
      this.draw();
    };
    // Two fingers zoom and pan the picture, whichever way they go.
    const keep = (event) => event.touches.length > 1 && event.cancelable && event.preventDefault();
    this.root.addEventListener("touchmove", keep, { passive: false });
  }

  async update(data) {
    this.settle(data);
    this.label(data.sides);
    const pictures = data.sides.map((side) => Object.assign(new Image(), { src: side.source }));
    await Promise.all(pictures.map((picture) => picture.decode()));
    if (this.data !== data) return;
    this.pictures = pictures;
    this.strokes = [...(this.unsent ?? [])];
    this.draw();
  }

  /** Take up the server's settings, and the view that belongs to these pictures. */
  settle(data) {
    if (!this.settling) this.marker = data.marker;
    if (!views.has(data.view)) views.set(data.view, { ...data.start });
    // Another photo's pictures would hold this view within their own edges.
    if (this.view !== views.get(data.view)) this.pictures = [];
    this.view = views.get(data.view);
    this.root.style.setProperty("--height", `${data.height}px`);
    this.root.classList.toggle("picking", Boolean(data.marker));
    this.root.classList.toggle("drawing", Boolean(data.brush));
  }

  label(sides) {
    const keys = this.marker ? "Arrow keys pick a patch" : "Arrow keys move it";
    this.canvas.ariaLabel = `${sides.map((side) => side.name).join(" beside ")}. ${keys}; plus and minus zoom.`;
    this.divider.hidden = sides.length < 2;
    this.root.querySelectorAll(".tag").forEach((tag, i) => {
      tag.hidden = !sides[i]?.note;
      tag.firstChild.textContent = sides[i]?.name;
      tag.lastChild.textContent = sides[i]?.note;
    });
  }

  extendStroke(place) {
    const last = this.stroke.at(-1);
    if (Math.hypot(place[0] - last[0], place[1] - last[1]) >= STROKE_STEP) this.stroke.push(place);
    this.draw();
  }

  /** The stroke stays on show until the server's pictures have it. */
  endStroke(place) {
    const stroke = [...this.stroke, place].map((point) => point.map(Math.floor));
    this.stroke = null;
    this.strokes.push(stroke);
    this.unsent = [...(this.unsent ?? []), stroke];
    this.draw();
    this.report("drew", () => this.unsent.splice(0));
  }

  pick(column, row) {
    if (!this.pictures.length) return;
    const { width, height } = this.pictures[0];
    this.marker = [clamp(column, 0, Math.ceil(width / 8) - 1), clamp(row, 0, Math.ceil(height / 8) - 1)];
    this.draw();
    this.report("picked", () => this.marker);
  }

  /** The picture's pixel that lies under a pointer. */
  placeOf(event) {
    const [box, { x, y, zoom }] = [this.root.getBoundingClientRect(), this.view];
    return [x + (event.clientX - box.left - box.width / 2) / zoom, y + (event.clientY - box.top - box.height / 2) / zoom];
  }

  pan(dx, dy) {
    this.view.x += dx / this.view.zoom;
    this.view.y += dy / this.view.zoom;
    this.draw();
  }

  stepZoom(direction, anchor) {
    const { zoom } = this.view;
    this.zoomTo((direction > 0 ? ZOOMS.find((z) => z > zoom) ?? zoom : ZOOMS.findLast((z) => z < zoom)) ?? 0, anchor);
  }

  /** Change the zoom, while the pixel at `anchor` stays where it is. */
  zoomTo(zoom, anchor = [this.view.x, this.view.y]) {
    const next = clamp(zoom, this.leastZoom, ZOOMS.at(-1));
    const share = this.view.zoom / next;
    const [x, y] = [this.view.x, this.view.y].map((centre, axis) => anchor[axis] + (centre - anchor[axis]) * share);
    Object.assign(this.view, { x, y, zoom: next });
    this.draw();
  }

  draw() {
    const { canvas, pictures, view } = this;
    const [across, down, density] = [this.root.clientWidth, this.root.clientHeight, devicePixelRatio];
    if (!pictures.length || !across) return;
    const { width, height } = pictures[0];
    this.leastZoom = Math.min(across / width, down / height, ZOOMS.at(-1));
    if (view.span) [view.zoom, view.span] = [ZOOMS.findLast((zoom) => zoom * view.span <= across), null];
    // With no zoom given, the least whole one that about fills the stage, so that all pixels are alike.
    view.zoom ??= ZOOMS.find((zoom) => zoom * width > 0.9 * across && zoom * height > 0.9 * down) ?? Infinity;
    view.zoom = clamp(view.zoom, this.leastZoom, ZOOMS.at(-1));
    const keep = (centre, side, room) => (room >= side ? side / 2 : clamp(centre, room / 2, side - room / 2));
    [view.x, view.y] = [keep(view.x, width, across / view.zoom), keep(view.y, height, down / view.zoom)];

    const subject = this.marker ? 8 * this.marker[0] + 4 : this.data.start.x;
    view.split ??= clamp(0.5 + ((subject - view.x) * view.zoom) / across, 0.2, 0.8);

    Object.assign(canvas, { width: Math.round(across * density), height: Math.round(down * density) });
    const [pen, scale] = [canvas.getContext("2d"), view.zoom * density];
    const [left, top] = [canvas.width / 2 - view.x * scale, canvas.height / 2 - view.y * scale].map(Math.round);
    Object.assign(pen, { imageSmoothingEnabled: scale < 1, imageSmoothingQuality: "high" });
    pictures.forEach((picture, i) => {
      pen.save();
      pen.beginPath();
      pen.rect(i * Math.round(view.split * canvas.width), 0, canvas.width, canvas.height);
      pen.clip();
      pen.drawImage(picture, left, top, width * scale, height * scale);
      pen.restore();
    });
    for (const stroke of [...this.strokes, this.stroke ?? []]) {
      Object.assign(pen, { strokeStyle: this.data.ink, lineWidth: this.data.brush * scale, lineJoin: "round" });
      pen.beginPath();
      for (const [x, y] of stroke) pen.lineTo(left + x * scale, top + y * scale);
      pen.stroke();
    }
    const frame = (...box) => this.outline(pen, ...box);
    if (this.marker) {
      const [side, margin] = [8 * scale, 2 * density];
      frame(left + this.marker[0] * side - margin, top + this.marker[1] * side - margin, side + 2 * margin, side + 2 * margin);
    } else if (view.zoom > 1.01 * this.leastZoom) {
      // A small copy in the corner shows which part this is.
      const small = (Math.min(84, across / 6) * density) / Math.max(width, height);
      const [x, y] = [8 * density, canvas.height - 8 * density - height * small];
      pen.imageSmoothingEnabled = true;
      pen.drawImage(pictures.at(-1), x, y, width * small, height * small);
      const [w, h] = [Math.min(across / view.zoom, width), Math.min(down / view.zoom, height)];
      frame(x + (view.x - w / 2) * small, y + (view.y - h / 2) * small, w * small, h * small);
    }
    this.divider.style.left = `${100 * view.split}%`;
    this.divider.ariaValueNow = Math.round(100 * view.split);
    this.find("output").textContent = `${+view.zoom.toFixed(1)}×`;
  }

  outline(pen, ...box) {
    for (const [strokeStyle, line] of [["black", 4], ["#ffd23f", 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth: line * devicePixelRatio }).strokeRect(...box);
    }
  }

  remove() {
    this.observer.disconnect();
    super.remove();
  }
}

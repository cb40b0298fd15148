// One photo under two dictionaries: the wipe, a map of who wins each patch, and the atoms of the picked patch.
// The codes for every position of a live slider come in a parcel.

import { Codes, canvasOf, element } from "./codes.js";
import { Stage } from "./stage.js";
import { mounting } from "./widget.js";

const PANELS = `
  <div class="panel">
    <p><b>Who is closer to the photo</b></p>
    <div class="map"><canvas role="img" aria-label="Which side is closer to the photo, patch by patch"></canvas></div>
    <div class="key"></div>
  </div>
  <div class="panel">
    <p><b>The framed patch.</b> Click to pick another.</p>
    <div class="loupes"></div>
    <div class="used"></div>
  </div>
  <div class="views" role="radiogroup" aria-label="View">
    <label><input type="radio" name="view" value="wipe" checked>The two photos</label>
    <label><input type="radio" name="view" value="map">Who is closer</label>
    <label><input type="radio" name="view" value="patch">The framed patch</label>
  </div>`;
const MARGIN = 4; // A loupe shows so many pixels around its patch.

class Contest extends Stage {
  constructor(parent) {
    const frame = element("div", { className: "contest" });
    parent.append(frame);
    super(frame);
    this.frame = frame;
    frame.insertAdjacentHTML("beforeend", PANELS);
    this.map = frame.querySelector(".map canvas");
    this.map.onclick = (event) => {
      const [box, { width, height }] = [this.map.getBoundingClientRect(), this.parcel];
      this.view.x = ((event.clientX - box.left) / box.width) * width;
      this.view.y = ((event.clientY - box.top) / box.height) * height;
      this.view.split = null;
      this.pick(Math.floor(this.view.x / 8), Math.floor(this.view.y / 8));
    };
    this.observer.observe(this.map.parentElement);
    this.listening = new AbortController();
    const { signal } = this.listening;
    document.addEventListener("live-atoms", (event) => this.show(event.detail), { signal });
    document.addEventListener("parcel-contest", () => this.show(this.level), { signal });
  }

  update(data) {
    this.settle(data);
    this.frame.style.setProperty("--height", `${data.height}px`);
    const exact = element("img", { src: data.surroundings, onload: () => this.takeUp(exact, data) });
    // The slider, once it has been heard, is ahead of the server.
    this.show(this.level ?? data.level);
  }

  /** The parcel's photo is a JPEG. It stands in for the exact pixels around a patch until the server sends them. */
  takeUp(picture, data) {
    if (this.data !== data) return;
    [this.exact, this.listed] = [{ picture, corner: data.corner, parcel: data.parcel }, null];
    this.draw();
  }

  show(level) {
    const parcel = window.parcels?.contest;
    this.level = level;
    if (parcel?.id !== this.data.parcel) return;
    if (parcel.id !== this.parcel?.id) {
      [this.parcel, this.made] = [parcel, new Map()];
      this.photo = element("img", { src: parcel.photo, onload: () => this.draw() });
    }
    if (!this.made.has(level)) {
      const codes = this.parcel.sides.map((side) => new Codes(this.parcel, side, level));
      const pictures = codes.map((side) => side.picture());
      this.made.set(level, { codes, pictures, wins: this.wins(codes) });
    }
    this.now = this.made.get(level);
    this.pictures = this.now.pictures;
    this.label(this.parcel.sides.map(({ name, levels }) => ({ name, note: levels[level].note })));
    const swatch = ({ name, colour }) => element("span", {}, element("i", { style: `background:${colour}` }), name);
    this.frame.querySelector(".key").replaceChildren(...this.parcel.sides.map(swatch), "Grey: a tie");
    this.draw();
  }

  /** A pixel for each patch, in the winner's colour: the more squared error it saves, the stronger. */
  wins([left, right]) {
    const image = new ImageData(left.columns, left.errors.length / left.columns);
    const leads = Float32Array.from(left.errors, (_, patch) => left.error(patch) ** 2 - right.error(patch) ** 2);
    const sizes = leads.map(Math.abs).filter((size) => size > 0).sort();
    const full = sizes[Math.floor(0.9 * sizes.length)];
    const colours = this.parcel.sides.map(({ colour }) => colour.match(/\w\w/g).map((hex) => parseInt(hex, 16)));
    leads.forEach((lead, patch) => {
      image.data.set(colours[+(lead > 0)], 4 * patch);
      image.data[4 * patch + 3] = 255 * (Math.abs(lead) / full) ** 0.7;
    });
    return canvasOf(image);
  }

  draw() {
    super.draw();
    if (!this.pictures.length || !this.photo.complete || !this.root.clientWidth) return;
    this.drawMap();
    const patch = this.marker[1] * this.now.codes[0].columns + this.marker[0];
    if (this.listed?.now !== this.now || this.listed.patch !== patch) this.inspect(patch);
  }

  drawMap() {
    const { map, view, now, parcel } = this;
    const room = map.parentElement;
    const fit = Math.min(room.clientWidth / parcel.width, room.clientHeight / parcel.height);
    const scale = fit * devicePixelRatio;
    Object.assign(map, { width: Math.ceil(parcel.width * scale), height: Math.ceil(parcel.height * scale) });
    map.style.width = `${map.width / devicePixelRatio}px`;
    const pen = map.getContext("2d");
    pen.drawImage(this.photo, 0, 0, map.width, map.height);
    // The photo only shows where things are, so it loses its colour and most of its contrast.
    for (const [globalCompositeOperation, fillStyle] of [["saturation", "grey"], ["source-over", "#ffffff9c"]]) {
      Object.assign(pen, { globalCompositeOperation, fillStyle }).fillRect(0, 0, map.width, map.height);
    }
    pen.imageSmoothingEnabled = false;
    pen.drawImage(now.wins, 0, 0, 8 * now.wins.width * scale, 8 * now.wins.height * scale);
    const [w, h] = [this.root.clientWidth / view.zoom, this.root.clientHeight / view.zoom];
    this.outline(pen, (view.x - w / 2) * scale, (view.y - h / 2) * scale, w * scale, h * scale);
  }

  inspect(patch) {
    this.listed = { now: this.now, patch };
    const loupe = (picture, name, colour, exact) => {
      const canvas = element("canvas", { width: 8 + 2 * MARGIN, height: 8 + 2 * MARGIN });
      const [pen, [x, y]] = [canvas.getContext("2d"), this.marker.map((index) => MARGIN - 8 * index)];
      pen.drawImage(picture, x, y);
      if (exact?.parcel === this.parcel.id) pen.drawImage(exact.picture, x + exact.corner[0], y + exact.corner[1]);
      return element("figure", { style: `border-color:${colour}` }, canvas, element("figcaption", {}, name));
    };
    const { sides } = this.parcel;
    const [left, right] = sides.map(({ name, colour }, i) => loupe(this.pictures[i], name.split(" ")[0], colour));
    this.frame.querySelector(".loupes").replaceChildren(left, loupe(this.photo, "Photo", "grey", this.exact), right);
    const rows = this.now.codes.map((codes, i) => {
      const [tiles, { name, colour }] = [codes.tiles(patch), sides[i]];
      const words = `: ${tiles.length} atom${tiles.length === 1 ? "" : "s"}, error ${codes.error(patch).toFixed(1)}`;
      return element(
        "div",
        { style: `border-color:${colour}` },
        element("p", {}, element("b", {}, name), words),
        element("div", { className: "tiles", role: "img", ariaLabel: `${name}: its atoms in this patch` }, ...tiles),
      );
    });
    this.frame.querySelector(".used").replaceChildren(...rows);
  }

  remove() {
    this.listening.abort();
    super.remove();
    this.frame.remove();
  }
}

export default mounting(Contest);

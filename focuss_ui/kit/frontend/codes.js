// The plain coder's codes, as lessons/images/contest.py packs them, turned into pictures.

export const element = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};

export function canvasOf(image) {
  const canvas = element("canvas", { width: image.width, height: image.height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

/** One side's codes at one position of the slider. A colour patch has three signals, side by side. */
export class Codes {
  constructor(parcel, side, level) {
    const { counts, used, values, errors, unit } = side.levels[level];
    Object.assign(this, { parcel, unit, axes: parcel.axes, columns: Math.ceil(parcel.width / 8) });
    [this.atoms, this.means] = [new Float32Array(side.atoms), new Float32Array(parcel.means)];
    [this.used, this.values, this.errors] = [new Uint8Array(used), new Int16Array(values), new Uint16Array(errors)];
    this.bounds = new Uint32Array(this.means.length + 1);
    new Uint8Array(counts).forEach((count, s) => (this.bounds[s + 1] = this.bounds[s] + count));
  }

  /** The root-mean-square error of a patch. */
  error(patch) {
    return this.errors[patch] / 256;
  }

  /** atoms @ codes + means, for every patch. */
  picture() {
    const { atoms, means, used, values, bounds, axes, columns, unit } = this;
    const { width, height } = this.parcel;
    const image = new ImageData(width, height);
    const [pixels, sums, channels] = [image.data, new Float32Array(192), axes.length];
    const [r0, g0, b0, r1 = 0, g1 = 0, b1 = 0, r2 = 0, g2 = 0, b2 = 0] = axes.flat();
    for (let patch = 0; patch < means.length / channels; patch++) {
      for (let c = 0, s = patch * channels; c < channels; c++, s++) {
        sums.fill(means[s], 64 * c, 64 * c + 64);
        for (let k = bounds[s]; k < bounds[s + 1]; k++) {
          const first = 64 * used[k], value = unit * values[k];
          for (let i = 0; i < 64; i++) sums[64 * c + i] += value * atoms[first + i];
        }
      }
      const top = 8 * Math.floor(patch / columns), left = 8 * (patch % columns);
      for (let y = 0; y < Math.min(8, height - top); y++) {
        for (let x = 0, at = 4 * ((top + y) * width + left); x < Math.min(8, width - left); x++, at += 4) {
          const u = sums[8 * y + x], v = sums[64 + 8 * y + x], w = sums[128 + 8 * y + x];
          pixels[at] = u * r0 + v * r1 + w * r2;
          pixels[at + 1] = u * g0 + v * g1 + w * g2;
          pixels[at + 2] = u * b0 + v * b1 + w * b2;
          pixels[at + 3] = 255;
        }
      }
    }
    return canvasOf(image);
  }

  /** A tile for each atom of a patch, in its channel's colours and with its sign. The strongest come first. */
  tiles(patch) {
    const entries = this.axes.flatMap((axis, c) => {
      const s = patch * this.axes.length + c;
      return Array.from({ length: this.bounds[s + 1] - this.bounds[s] }, (_, k) => [this.bounds[s] + k, axis]);
    });
    entries.sort(([a], [b]) => Math.abs(this.values[b]) - Math.abs(this.values[a]));
    return entries.map(([k, axis]) => {
      const atom = this.atoms.subarray(64 * this.used[k], 64 * this.used[k] + 64);
      const gain = (127 * Math.sign(this.values[k])) / Math.max(...atom.map(Math.abs)) / Math.max(...axis.map(Math.abs));
      const image = new ImageData(8, 8);
      atom.forEach((entry, i) => image.data.set([...axis.map((share) => 128 + gain * entry * share), 255], 4 * i));
      const title = `Atom ${this.used[k] + 1}, times ${(this.unit * this.values[k]).toFixed(0)}`;
      return Object.assign(canvasOf(image), { title });
    });
  }
}

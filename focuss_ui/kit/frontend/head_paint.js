// Painting a head from above. Lengths are millimetres along the cortex, with y towards the back.

import { blank } from "./panels.js";

const SCALP = 114;
const BRAIN = 100;

/** Return a canvas of a box, at `scale` pixels a millimetre, where `colour(x, y, index)` gives each RGBA. */
function raster(box, scale, colour) {
  const canvas = blank(Math.round(box.width * scale), Math.round(box.height * scale));
  const image = new ImageData(canvas.width, canvas.height);
  for (let index = 0; index < canvas.width * canvas.height; index++) {
    const [column, row] = [index % canvas.width, Math.floor(index / canvas.width)];
    image.data.set(colour(box.left + (column + 0.5) / scale, box.top + (row + 0.5) / scale, index), 4 * index);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  return Object.assign(canvas, { box });
}

export function put(context, layer) {
  context.drawImage(layer, layer.box.left, layer.box.top, layer.box.width, layer.box.height);
}

/** Return, for each pixel of a box, the sum of a bell of this width on each point, times its value. */
function bells(box, scale, points, values, width) {
  const [columns, rows] = [Math.round(box.width * scale), Math.round(box.height * scale)];
  const sums = new Float32Array(columns * rows);
  const profile = (centre, count) => {
    const first = Math.max(Math.floor((centre - 4 * width) * scale), 0);
    const length = Math.min(Math.ceil(8 * width * scale), count - first);
    const bell = (_, i) => Math.exp(-0.5 * (((first + i + 0.5) / scale - centre) / width) ** 2);
    return [first, Array.from({ length }, bell)];
  };
  points.forEach(([x, y], k) => {
    if (!values[k]) return;
    const [[left, across], [top, down]] = [profile(x - box.left, columns), profile(y - box.top, rows)];
    for (let j = 0; j < down.length; j++) {
      for (let i = 0; i < across.length; i++) sums[(top + j) * columns + left + i] += values[k] * down[j] * across[i];
    }
  });
  return sums;
}

function ramp(stops, share) {
  const at = Math.min(Math.max(share, 0), 1) * (stops.length - 1);
  const low = Math.min(Math.floor(at), stops.length - 2);
  return stops[low].map((value, channel) => value + (at - low) * (stops[low + 1][channel] - value));
}

const GLOW = [[10, 50, 160, 0], [16, 84, 200, 150], [31, 131, 230, 225], [110, 205, 255, 245], [255, 255, 255, 255]];
export const FIELD = [[190, 240, 220], [0, 158, 115], [22, 30, 48], [204, 101, 167], [255, 220, 240]];

const square = (radius) => ({ left: -radius, top: -radius, width: 2 * radius, height: 2 * radius });
export const HEAD = square(SCALP);

/** Return light for the strengths at some points, scaled to its brightest. */
export function glow(box, points, strengths, width) {
  const sums = bells(box, 1, points, strengths, width);
  const most = sums.reduce((a, b) => Math.max(a, b)) || 1;
  return raster(box, 1, (x, y, index) => ramp(GLOW, sums[index] / most));
}

/** Return a map of the field between the sensors, in bands. */
export function field(sensors, readings) {
  const sums = bells(HEAD, 2, sensors, readings, 13);
  const weights = bells(HEAD, 2, sensors, sensors.map(() => 1), 13);
  const most = readings.reduce((a, b) => Math.max(a, Math.abs(b)), 0) || 1;
  return raster(HEAD, 2, (x, y, index) => {
    if (Math.hypot(x, y) > SCALP) return [0, 0, 0, 0];
    const level = (7 * sums[index]) / weights[index] / most;
    // A band's edge is a short slope, so that it is not jagged.
    const band = Math.floor(level) + Math.min(Math.max(6 * (level - Math.floor(level)) - 2.5, 0), 1);
    return [...ramp(FIELD, 0.5 + band / 14), 255];
  });
}

let folds;

/** Return a brain. Its folds are ornament: the places where some waves of one length cancel. */
export function brain() {
  const waves = Array.from({ length: 14 }, (_, i) => [0.27 * Math.cos(2.4 * i), 0.27 * Math.sin(2.4 * i), 1.7 * i * i]);
  folds ??= raster(square(BRAIN), 2.5, (x, y) => {
    const out = Math.hypot(x, y) / BRAIN;
    // The folds crowd together where the surface turns away.
    const crowd = 1 + 0.25 * out ** 3;
    let height = 0;
    for (const [u, v, phase] of waves) height += Math.cos(crowd * (u * (x + Math.sign(x) * 40) + v * y) + phase);
    const fold = 1 - Math.exp(-Math.abs(height) / 0.9);
    const [rim, middle] = [BRAIN * (1 - out) - 1.8 * (1 - fold), Math.abs(x) - 0.6];
    const inside = rim > 0 && middle > 0 ? (rim ** -1.5 + (3 * middle) ** -1.5) ** (-1 / 1.5) - 0.4 : 0;
    const light = (0.3 + 0.7 * fold) * (1 - 0.75 * Math.exp(-inside / 7)) * (1 - (x + y) / 700);
    return [14 + 52 * light, 19 + 57 * light, 33 + 68 * light, 255 * inside];
  });
  return folds;
}

/** Draw the scalp, with a nose and ears. */
export function outline(context) {
  Object.assign(context, { strokeStyle: "#6b7a99", lineWidth: 1.2 });
  context.beginPath();
  context.arc(0, 0, SCALP, 0, 2 * Math.PI);
  context.stroke();
  context.stroke(new Path2D(
    "M-14 -113.2 Q-7 -117 -3 -124 Q0 -127 3 -124 Q7 -117 14 -113.2"
    + "M113 -15 C124 -24 127 4 118 17 Q115 22 112.6 18 M-113 -15 C-124 -24 -127 4 -118 17 Q-115 22 -112.6 18",
  ));
}

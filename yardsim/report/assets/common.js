// What the page's scripts share. Text from the records only ever goes into textContent or onto a canvas.

const $ = (selector) => document.querySelector(selector);
const INK = "#1c2733", MUTED = "#5d6b7a", RULE = "#dde3e9", ACCENT = "#2a6fb0";
const FONT = getComputedStyle(document.body).fontFamily;

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const numbers = (text) => (text ? text.split(" ").map(Number) : []);
const LANGUAGE = document.documentElement.lang;
const FORMATS = [0, 1, 2, 3].map((digits) => new Intl.NumberFormat(LANGUAGE, { minimumFractionDigits: digits, maximumFractionDigits: digits }));
const fixed = (value, digits = 0) => FORMATS[digits].format(value);
/** A text in the page's language, with `values` put into its {fields}. The page defines TEXTS. */
const tr = (text, values = {}) => (TEXTS[text] ?? text).replace(/\{(\w+)\}/g, (_, name) => values[name]);
const shortened = (name) => (name.length > 24 ? `${name.slice(0, 17)}…${name.slice(-6)}` : name);

/** A table stored by columns, as a list of rows. */
function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, k) => Object.fromEntries(names.map((name) => [name, columns[name][k]])));
}

/** The index of the last item whose key is at most `value`; -1 if there is none. */
function lastAtMost(items, value, key = (item) => item) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function element(parent, tag, text = "") {
  const made = parent.appendChild(document.createElement(tag));
  made.textContent = text;
  return made;
}

function clockText(time_s) {
  const seconds = Math.round(time_s) % 86400;
  return [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
}

/** The round step, 1, 2 or 5 times a power of ten, that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * (1 - 1e-9));
}

/** A cleared context that draws in CSS pixels, sharp on any screen. */
function freshContext(canvas, width, height) {
  const ratio = Math.max(devicePixelRatio, 1);
  const [wide, tall] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
  if (canvas.width !== wide || canvas.height !== tall) Object.assign(canvas, { width: wide, height: tall });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

function stroke(context, points, colour, width) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
  Object.assign(context, { strokeStyle: colour, lineWidth: width });
  context.stroke();
}

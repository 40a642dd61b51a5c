// The plot of where the crew is. North is at the top.

import { shape } from "./dom.js";
import { age, isOld, length, offset } from "./words.js";

// In the units of the plot's viewBox.
const WIDTH = 360;
const HEIGHT = 260;
const MARGIN = 52;
const LINE = 15;
const LETTER = 7.5;

const LEAST_SPAN_M = 50; // so that the noise of GPS does not look like distance
const LONGEST_NAME = 14;

function marksOf(view, nameOf) {
  const marks = new Map();
  const add = (row, kind) => row.location && marks.set(row.user_id, { name: nameOf(row.user_id), place: row.location, kind });
  add(view.radio, "self");
  for (const member of view.crew) add(member, member.contact);
  for (const alert of view.alerts) add(alert, "help");
  const weight = (mark) => ["lost", "help"].indexOf(mark.kind);
  return [...marks.values()].sort((a, b) => weight(b) - weight(a));
}

// project gives each mark its x and y, and returns the metres in one unit.
function project(marks) {
  const offsets = marks.map((mark) => offset(marks[0].place, mark.place));
  const extent = (values) => ({ span: Math.max(...values) - Math.min(...values), middle: (Math.max(...values) + Math.min(...values)) / 2 });
  const east = extent(offsets.map((o) => o.east));
  const north = extent(offsets.map((o) => o.north));
  const scale = Math.max(east.span / (WIDTH - 2 * MARGIN), Math.max(north.span, LEAST_SPAN_M) / (HEIGHT - 2 * MARGIN));
  marks.forEach((mark, i) => {
    mark.x = WIDTH / 2 + (offsets[i].east - east.middle) / scale;
    mark.y = HEIGHT / 2 - (offsets[i].north - north.middle) / scale;
  });
  return scale;
}

function scaleBar(scale) {
  const longest = (scale * WIDTH) / 3;
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = [5, 2, 1].map((digit) => digit * power).find((round) => round <= longest);
  const bar = shape("path", { d: `M12 14v6h${metres / scale}v-6` });
  return shape("g", { class: "scale" }, bar, shape("text", { x: 18 + metres / scale, y: 21 }, length(metres)));
}

// Shapes differ as well as colours.
function symbol({ x, y, kind }) {
  if (kind === "help") return shape("path", { d: `M${x} ${y - 11}l10 18h-20z` });
  if (kind === "lost") return shape("path", { d: `M${x - 6} ${y - 6}l12 12m0 -12l-12 12` });
  if (kind === "self") return shape("rect", { x: x - 6, y: y - 6, width: 12, height: 12 });
  return shape("circle", { cx: x, cy: y, r: 6 });
}

// label finds a free place near the mark. In a crowd, the marks that come last get none.
function label(mark, taken) {
  const letters = [...mark.name];
  const name = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : mark.name;
  const note = ` ${age(mark.place)}`;
  const width = (name.length + 0.8 * note.length) * LETTER;
  const x = Math.max(4, Math.min(mark.x - width / 2, WIDTH - 4 - width));
  const isFree = (y) => !taken.some((box) => Math.abs(box.y - y) < LINE && box.x < x + width && x < box.x + box.width);
  const y = [22, -14, 22 + LINE, -14 - LINE].map((down) => mark.y + down).find(isFree);
  if (y === undefined) return "";
  taken.push({ x, y, width });
  return shape("text", { x, y }, name, shape("tspan", {}, note));
}

export function drawPlot(plot, view, nameOf) {
  const marks = marksOf(view, nameOf);
  plot.classList.toggle("empty", marks.length === 0);
  if (marks.length === 0) {
    plot.replaceChildren(shape("text", { x: WIDTH / 2, y: HEIGHT / 2, "text-anchor": "middle" }, "No radio has shared a position"));
    return;
  }
  const scale = project(marks);
  const taken = marks.map(({ x, y }) => ({ x: x - 6, y: y + 4, width: 12 }));
  const drawn = marks.map((mark) => shape("g", { class: `mark ${mark.kind} ${isOld(mark.place) ? "old" : ""}` }, symbol(mark), label(mark, taken)));
  const north = shape("text", { x: WIDTH - 10, y: 20, "text-anchor": "end" }, "N ↑");
  plot.replaceChildren(scaleBar(scale), north, ...drawn.reverse()); // the worst on top
}

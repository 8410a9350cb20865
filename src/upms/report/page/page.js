"use strict";
// Draws the lanes of #plan. A bar is [start, end, row], where row counts the table's rows.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const chart = byId("chart");
const tip = byId("tip");
const [axis, ...canvases] = chart.querySelectorAll(".lane svg");
const headers = Array.from(document.querySelectorAll("th"), (cell) => cell.textContent);
const rows = Array.from(document.querySelectorAll("tbody tr"));
const cells = rows.map((row) => Array.from(row.cells, (cell) => cell.textContent));
const searchable = cells.map((texts) => plan.searched.map((i) => texts[i]).join("\n").toLowerCase());
const isLate = rows.map((row) => row.classList.contains("late"));
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";

const JOB_COLUMN = 1;
const PRINT_WIDTH = 850;
const TICK_GAP = 110;
const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY];
const [first, last] = plan.span;
let [from, to] = plan.span;
let found = null; // by row, while the search or "late only" is in use
let isDrawDue = false;

function add(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  parent.append(node);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function multiples(step, low, high) {
  const lowest = Math.ceil(low / step);
  const count = Math.min(Math.floor(high / step) - lowest + 1, 100);
  return Array.from({ length: count }, (_, i) => (lowest + i) * step + 0);
}

// Pairs of time and label. Dates are the planner's wall clock, so the browser's zone plays no part.
function ticks(width) {
  const least = ((to - from) * TICK_GAP) / width;
  if (plan.origin === null) {
    const label = (time) => time.toLocaleString("en", { maximumSignificantDigits: 12 });
    return multiples(roundStep(least), from, to).map((time) => [time, label(time)]);
  }
  const { origin, unitSeconds } = plan;
  const step = CLOCK_STEPS.find((s) => s >= least * unitSeconds) ?? DAY * roundStep((least * unitSeconds) / DAY);
  return multiples(step, origin + from * unitSeconds, origin + to * unitSeconds).map((seconds, i) => {
    const [weekday, day, month, year, clock = ""] = new Date(seconds * 1000).toUTCString().replace(",", "").split(" ");
    const time = clock.slice(0, step < 60 ? 8 : 5);
    let label = i && seconds % DAY ? time : `${weekday} ${+day} ${month}`;
    if (step >= 7 * DAY) label = `${+day} ${month} ${year}`;
    else if (!i && seconds % DAY) label = `${+day} ${month} ${time}`;
    return [(seconds - origin) / unitSeconds, label];
  });
}

function drawLane(svg, lane, width, x, grid) {
  const inView = ([start, end]) => end >= from && start <= to;
  const edges = ([start, end]) => [Math.max(x(start), -2), Math.min(x(end), width + 2)];
  const box = (bar, top, height) => {
    const [left, right] = edges(bar);
    const length = right - left > 3 ? right - left - 1 : Math.max(right - left, 0.6);
    return `M${left.toFixed(1)} ${top}h${length.toFixed(1)}v${height}h${(-length).toFixed(1)}z`;
  };
  // One path for all bars of a kind keeps thousands of jobs quick.
  const paint = (bars, top, height, attributes) => {
    if (bars.length) add(svg, "path", { ...attributes, d: bars.map((bar) => box(bar, top, height)).join("") });
  };
  add(svg, "path", { class: "grid", d: grid });
  paint(lane.closed.filter(inView), 0, 38, { class: "pause" });
  for (const isFaded of [true, false]) {
    const belongs = (bar) => inView(bar) && isFaded === (found !== null && !found[bar[2]]);
    const fade = isFaded ? " faded" : "";
    const work = lane.work.filter(belongs);
    paint(lane.setups.filter(belongs), 13, 10, { class: `setup${fade}` });
    for (const fill of new Set(work.map((bar) => plan.colours[bar[2]]))) {
      paint(work.filter((bar) => plan.colours[bar[2]] === fill), 5, 26, { class: `work${fade}`, fill });
    }
    paint(work.filter((bar) => isLate[bar[2]]), 31, 4, { class: `late${fade}` });
    if (found && !isFaded) paint(work, 5, 26, { class: "found" });
    for (const bar of work) {
      const [left, right] = edges(bar);
      const name = cells[bar[2]][JOB_COLUMN];
      if (right - left > 12 && ruler.measureText(name).width + 4 < right - left) {
        add(svg, "text", { class: fade, x: (left + right) / 2, y: 22, "text-anchor": "middle" }, name);
      }
    }
  }
}

function draw(width = axis.getBoundingClientRect().width || PRINT_WIDTH) {
  const x = (time) => ((time - from) / (to - from)) * width;
  const marks = ticks(width);
  const grid = marks.map(([time]) => `M${x(time).toFixed(1)} 0v38`).join("");
  for (const svg of [axis, ...canvases]) {
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${width} ${svg === axis ? 24 : 38}`);
    svg.setAttribute("preserveAspectRatio", "none");
  }
  add(axis, "path", { class: "grid", d: grid });
  for (const [time, label] of marks) {
    if (x(time) + ruler.measureText(label).width + 4 <= width) add(axis, "text", { x: x(time) + 4, y: 16 }, label);
  }
  plan.lanes.forEach((lane, i) => drawLane(canvases[i], lane, width, x, grid));
}

function show(start, length) {
  length = Math.min(Math.max(length, (last - first) / 1e6), last - first);
  from = Math.min(Math.max(start, first), last - length);
  to = from + length;
  tip.hidden = true;
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    draw();
  });
}

function zoom(factor, around = (from + to) / 2) {
  const length = Math.max((to - from) / factor, (last - first) / 1e6);
  show(around - ((around - from) * length) / (to - from), length);
}

function zoomToRow(row) {
  const i = plan.lanes.findIndex((lane) => lane.work.some((bar) => bar[2] === row));
  const bars = plan.lanes[i].work.filter((bar) => bar[2] === row);
  const length = bars.at(-1)[1] - bars[0][0] || (last - first) / 100;
  show(bars[0][0] - 2 * length, 5 * length);
  canvases[i].scrollIntoView({ block: "center" });
}

const timePerPixel = () => (to - from) / axis.getBoundingClientRect().width;
const timeAt = (event) => from + (event.clientX - axis.getBoundingClientRect().left) * timePerPixel();

function describe(lane, time) {
  for (const slack of [0, 2 * timePerPixel()]) {
    const covers = ([start, end]) => start - slack <= time && time <= end + slack;
    const work = lane.work.find(covers);
    const bar = work ?? lane.setups.find(covers);
    if (!bar) continue;
    const texts = cells[bar[2]];
    const facts = texts.flatMap((text, i) => (text && i !== JOB_COLUMN ? `${headers[i]}: ${text}` : []));
    return [(work ? "" : "Setup for ") + texts[JOB_COLUMN], ...facts].join("\n");
  }
  return lane.closed.find(([start, end]) => start <= time && time <= end)?.[2] ?? "";
}

function hover(event) {
  const lane = plan.lanes[canvases.indexOf(event.target.closest("svg"))];
  tip.textContent = lane ? describe(lane, timeAt(event)) : "";
  tip.hidden = !tip.textContent;
  const place = (at, size, room) => `${Math.max(0, at + size + 30 > room ? at - size - 14 : at + 14)}px`;
  tip.style.left = tip.style.top = 0; // measured where it has room
  tip.style.left = place(event.clientX, tip.offsetWidth, innerWidth);
  tip.style.top = place(event.clientY, tip.offsetHeight, innerHeight);
}

function filter() {
  const wanted = byId("search").value.trim().toLowerCase();
  const lateOnly = byId("late-only").checked;
  const matches = searchable.map((text, i) => text.includes(wanted) && (!lateOnly || isLate[i]));
  found = wanted || lateOnly ? matches : null;
  rows.forEach((row, i) => (row.hidden = !matches[i]));
  byId("count").textContent = found ? `Showing ${matches.filter(Boolean).length} of ${rows.length} jobs` : "";
  draw();
}

let grabbed = null; // the time under the pointer when a drag began
chart.addEventListener("pointerdown", (event) => {
  grabbed = timeAt(event);
  hover(event);
});
chart.addEventListener("pointermove", (event) => {
  if (grabbed !== null && event.buttons) show(from + grabbed - timeAt(event), to - from);
  else hover(event);
});
chart.addEventListener("pointerleave", (event) => {
  grabbed = null;
  if (event.pointerType !== "touch") tip.hidden = true;
});
chart.addEventListener("dblclick", (event) => zoom(2, timeAt(event)));
chart.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 200), timeAt(event));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(from + event.deltaX * timePerPixel(), to - from);
  else return;
  event.preventDefault();
}, { passive: false });
chart.addEventListener("keydown", (event) => {
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (direction) show(from + (direction * (to - from)) / 5, to - from);
});
byId("zoom-in").addEventListener("click", () => zoom(2));
byId("zoom-out").addEventListener("click", () => zoom(0.5));
byId("zoom-all").addEventListener("click", () => show(first, last - first));
byId("search").addEventListener("input", filter);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && found?.includes(true)) zoomToRow(found.indexOf(true));
});
byId("late-only").addEventListener("change", filter);
rows.forEach((row, i) => row.addEventListener("click", () => getSelection().isCollapsed && zoomToRow(i)));
addEventListener("resize", () => matchMedia("print").matches || draw());
addEventListener("beforeprint", () => draw(PRINT_WIDTH));
addEventListener("afterprint", () => draw());
byId("tools").hidden = false;
filter();

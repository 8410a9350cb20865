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
const isIn = (group, row) => rows[row].classList.contains(group);
const filters = Array.from(document.querySelectorAll("#tools [type=checkbox]"));
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = "12px system-ui, sans-serif";

const JOB_COLUMN = 1;
const PRINT_WIDTH = 850;
const LEAST_GAP_PIXELS = 4; // between repeats of closed time, for them to be drawn
const TICK_GAP = 110;
const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, 7 * DAY];
const [first, last] = plan.span;
let [from, to] = plan.span;
let found = null; // by row, while the search or a filter is in use
let selected = null; // a row
let isDrawDue = false;

function add(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  parent.append(node);
  return node;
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

// A lane's closed time around [low, high], in order and merged. Shifts repeat only over that span.
function closedTime(lane, low, high, withShifts) {
  const spans = lane.closed.map(([start, end]) => [start, end ?? Infinity]);
  const periods = withShifts && lane.gaps.length ? Math.ceil((high - low) / plan.period) + 4 : 0;
  for (let i = 0; i < periods; i++) {
    const zero = (Math.floor(low / plan.period) - 2 + i) * plan.period;
    for (const [start, end] of lane.gaps) spans.push([zero + start, zero + end]);
  }
  const merged = [];
  for (const span of spans.sort((a, b) => a[0] - b[0])) {
    if (merged.length && span[0] <= merged.at(-1)[1]) merged.at(-1)[1] = Math.max(merged.at(-1)[1], span[1]);
    else merged.push(span);
  }
  return merged.filter(([start, end]) => end > Math.max(low, 0) && start <= high);
}

const showsShifts = (lane, width) => !lane.gaps.length || (lane.gaps.length * (to - from)) / plan.period < width / LEAST_GAP_PIXELS;

// The pieces of the bars that lie in open time. Both lists are in order.
function cut(bars, closed) {
  const pieces = [];
  let next = 0;
  for (let [start, end, row] of bars) {
    const noise = 1e-12 * end;
    while (next < closed.length && closed[next][1] <= start) next++;
    for (let i = next; i < closed.length && closed[i][0] < end - noise; i++) {
      if (closed[i][0] > start + noise) pieces.push([start, closed[i][0], row]);
      start = Math.min(closed[i][1], end);
    }
    pieces.push([start, end, row]);
  }
  return pieces;
}

const inView = ([start, end]) => end >= from && start <= to;
const isFaded = (row) => found !== null && !found[row];
const waits = () => plan.waits?.[selected] ?? []; // each is [since, until, the row in the way]
const awaited = () => [...new Set(waits().map((wait) => wait[2]))];

function pen(svg, width, x) {
  const edges = ([start, end]) => [Math.max(x(start), -2), Math.min(x(end), width + 2)];
  const box = (bar, top, height, gap = 1) => {
    const [left, right] = edges(bar);
    const length = right - left > 3 ? right - left - gap : Math.max(right - left, 0.6 * gap);
    return `M${left.toFixed(2)} ${top}h${length.toFixed(2)}v${height}h${(-length).toFixed(2)}z`;
  };
  // One path for all shapes of a kind keeps thousands of jobs quick.
  const trace = (shapes, attributes) => shapes.length && add(svg, "path", { ...attributes, d: shapes.join("") });
  const paint = (bars, top, height, attributes) => trace(bars.map((bar) => box(bar, top, height)), attributes);
  const outline = (bars, top, height) => {
    paint(bars.filter((bar) => awaited().includes(bar[2])), top, height, { class: "awaited" });
    paint(bars.filter((bar) => bar[2] === selected), top, height, { class: "selected" });
  };
  return { svg, width, x, edges, box, trace, paint, outline };
}

function drawLane({ svg, width, x, edges, trace, paint, outline }, lane) {
  const closed = closedTime(lane, from, to, showsShifts(lane, width));
  const [setups, pieces] = [lane.setups, lane.work].map((bars) => cut(bars.filter(inView), closed).filter(inView));
  if (!showsShifts(lane, width)) paint([[from, to]], 1, 36, { class: "shifts" });
  paint(closed, 0, 38, { class: "pause" });
  for (const fade of [" faded", ""]) {
    const belongs = (bar) => isFaded(bar[2]) === Boolean(fade);
    const work = pieces.filter(belongs);
    const byColour = (bars, drawThem) => {
      for (const fill of new Set(bars.map((bar) => plan.colours[bar[2]]))) {
        drawThem(bars.filter((bar) => plan.colours[bar[2]] === fill), fill);
      }
    };
    paint(setups.filter(belongs), 13, 10, { class: `setup${fade}` });
    byColour(work, (bars, fill) => paint(bars, 5, 26, { class: `work${fade}`, fill }));
    paint(work.filter((bar) => isIn("late", bar[2])), 31, 4, { class: `late${fade}` });
    paint(work.filter((bar) => isIn("moved", bar[2])), 5, 4, { class: `moved${fade}` });
    if (found && !fade) paint(work, 5, 26, { class: "found" });
    for (const bar of work) {
      const [left, right] = edges(bar);
      const name = cells[bar[2]][JOB_COLUMN];
      if (right - left > 12 && ruler.measureText(name).width + 4 < right - left) {
        add(svg, "text", { class: fade, x: (left + right) / 2, y: 22, "text-anchor": "middle" }, name);
      }
    }
    byColour(lane.deadlines.filter(inView).filter(belongs), (marks, fill) => {
      const shape = ([time, , row]) => `M${x(time).toFixed(1)} 9l-5 -8h10z${row === selected ? "v29" : ""}`;
      trace(marks.map(shape), { class: `deadline${fade}`, fill });
    });
  }
  outline(pieces, 5, 26);
  outline(setups, 13, 10);
  if (lane.work.some((bar) => bar[2] === selected)) {
    trace(waits().filter(inView).map((wait) => `M${edges(wait)[0]} 18H${edges(wait)[1]}`), { class: "wait" });
  }
}

function drawResource({ width, box, trace, outline }, { capacity, steps, holds }) {
  const spans = steps.map(([start, level, isFull], i) => [start, steps[i + 1]?.[0] ?? start, level, isFull]);
  const shape = (span) => box(span, 36, (-30 * span[2]) / capacity, 0);
  const used = spans.filter((span) => span[2] && inView(span));
  trace([`M0 6H${width}`], { class: "capacity" });
  trace(used.filter((span) => !span[3]).map(shape), { class: "usage" });
  trace(used.filter((span) => span[3]).map(shape), { class: "full" });
  outline(holds.filter(inView), 4, 32);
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
  byId("fine")?.toggleAttribute("hidden", plan.lanes.every((lane) => showsShifts(lane, width)));
  for (const [i, lane] of [...plan.lanes, ...plan.resources].entries()) {
    add(canvases[i], "path", { class: "grid", d: grid });
    (lane.work ? drawLane : drawResource)(pen(canvases[i], width, x), lane);
    if (plan.now !== null) add(canvases[i], "path", { class: "now", d: `M${x(plan.now)} 0v38` });
  }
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
  if (i < 0) return; // left out
  const bars = plan.lanes[i].work.filter((bar) => bar[2] === row);
  const start = Math.min(bars[0][0], ...(plan.waits?.[row] ?? []).map((wait) => wait[0]));
  const length = bars.at(-1)[1] - start || (last - first) / 100;
  show(start - 2 * length, 5 * length);
  canvases[i].scrollIntoView({ block: "center" });
}

const timePerPixel = () => (to - from) / axis.getBoundingClientRect().width;
const timeAt = (event) => from + (event.clientX - axis.getBoundingClientRect().left) * timePerPixel();

const laneAt = (event) => [...plan.lanes, ...plan.resources][canvases.indexOf(event.target.closest("svg"))];
const nameOf = (row) => cells[row][JOB_COLUMN];
const cellOf = (row, header) => cells[row][headers.findIndex((text) => text.split(" (")[0] === header)];

// The job, setup or hold at a time, or else one within two pixels.
function barAt(lane, time) {
  const bars = lane ? (lane.holds ?? [...lane.work, ...lane.setups]) : [];
  const within = (slack) => bars.find(([start, end]) => start - slack <= time && time <= end + slack);
  return within(0) ?? within(2 * timePerPixel());
}

function momentText(time) {
  if (plan.origin !== null) {
    const date = new Date(Math.round(plan.origin + time * plan.unitSeconds) * 1000);
    if (!isNaN(date)) return date.toISOString().replace("T", " ").replace(/(:00)?\.000Z/, "");
  }
  return time.toLocaleString("en", { maximumFractionDigits: 4 });
}

function describe(event) {
  const [lane, time] = [laneAt(event), timeAt(event)];
  if (!lane) return "";
  if (lane.holds) {
    const holders = lane.holds.filter(([start, end]) => start <= time && time < end).map((hold) => nameOf(hold[2]));
    const level = lane.steps.findLast(([start]) => start <= time)?.[1] ?? 0;
    return [`${+level.toPrecision(6)} of ${lane.capacity} in use`, ...holders.slice(0, 20)].join("\n");
  }
  const isAtTop = event.clientY - event.target.closest("svg").getBoundingClientRect().top < 10;
  const marks = isAtTop ? lane.deadlines.filter(([at]) => Math.abs(at - time) < 5 * timePerPixel()) : [];
  if (marks.length) return marks.slice(0, 20).map(([, , row]) => `Deadline of ${nameOf(row)}: ${cellOf(row, "Deadline")}`).join("\n");
  const [closure] = closedTime(lane, time, time, showsShifts(lane, axis.getBoundingClientRect().width));
  if (closure) {
    const until = closure[1] < Infinity ? momentText(closure[1]) : "further notice";
    return `Not available\nFrom: ${momentText(Math.max(closure[0], 0))}\nUntil: ${until}`;
  }
  const bar = barAt(lane, time);
  if (!bar) return "";
  const facts = cells[bar[2]].flatMap((text, i) => (text && i !== JOB_COLUMN ? `${headers[i]}: ${text}` : []));
  return [(lane.setups.includes(bar) ? "Setup for " : "") + nameOf(bar[2]), ...facts].join("\n");
}

function select(row) {
  rows[selected]?.classList.remove("selected");
  rows[row]?.classList.add("selected");
  selected = row;
  const panel = byId("selection");
  panel.hidden = row === null;
  panel.replaceChildren();
  if (row !== null) {
    add(panel, "b", {}, nameOf(row));
    panel.append(isIn("out", row) ? " is left out." : ` runs on ${cells[row][0]} from ${cellOf(row, "Start")} to ${cellOf(row, "End")}.`);
    if (plan.waits && !isIn("out", row)) {
      panel.append(plan.waits[row] ? ` It waited for ${cellOf(row, "Waited for")}.` : " It waited for no resource or predecessor.");
    }
    for (const other of awaited()) add(panel, "button", {}, `Go to ${nameOf(other)}`).addEventListener("click", () => goTo(other));
  }
  draw();
}

function goTo(row) {
  select(row);
  zoomToRow(row);
}

function hover(event) {
  tip.textContent = describe(event);
  tip.hidden = !tip.textContent;
  const place = (at, size, room) => `${Math.max(0, at + size + 30 > room ? at - size - 14 : at + 14)}px`;
  tip.style.left = tip.style.top = 0; // measured where it has room
  tip.style.left = place(event.clientX, tip.offsetWidth, innerWidth);
  tip.style.top = place(event.clientY, tip.offsetHeight, innerHeight);
}

function filter() {
  const wanted = byId("search").value.trim().toLowerCase();
  const groups = filters.filter((box) => box.checked).map((box) => box.name);
  const matches = searchable.map((text, i) => text.includes(wanted) && groups.every((group) => isIn(group, i)));
  found = wanted || groups.length ? matches : null;
  rows.forEach((row, i) => (row.hidden = !matches[i]));
  byId("count").textContent = found ? `Showing ${matches.filter(Boolean).length} of ${rows.length} jobs` : "";
  draw();
}

let grabbed = null; // the time under the pointer when a drag began
let pressedAt = 0;
chart.addEventListener("click", (event) => {
  if (Math.abs(event.clientX - pressedAt) < 4) select(barAt(laneAt(event), timeAt(event))?.[2] ?? null);
});
chart.addEventListener("pointerdown", (event) => {
  pressedAt = event.clientX;
  grabbed = timeAt(event);
  hover(event);
});
chart.addEventListener("pointermove", (event) => {
  if (grabbed !== null && event.buttons && event.clientX !== pressedAt) show(from + grabbed - timeAt(event), to - from);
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
filters.forEach((box) => box.addEventListener("change", filter));
rows.forEach((row, i) => row.addEventListener("click", () => getSelection().isCollapsed && goTo(i)));
addEventListener("keydown", (event) => event.key === "Escape" && select(null));
addEventListener("resize", () => matchMedia("print").matches || draw());
addEventListener("beforeprint", () => draw(PRINT_WIDTH));
addEventListener("afterprint", () => draw());
byId("tools").hidden = false;
filter();

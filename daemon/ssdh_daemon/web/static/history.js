// How the leaders changed as reports came: probabilities, or places where there are none.

import { html, name, note, svg } from "./dom.js";
import { label, mark, textWidth } from "./drawing.js";
import { count, number } from "./words.js";

const SHAPES = ["circle", "square", "diamond", "triangle"];
const [HEIGHT, TOP, BOTTOM, LEFT] = [188, 10, 152, 40];
const [LABEL_SIZE, LABEL_GAP, TICK_GAP, MARK_GAP] = [12, 16, 44, 14];
const PLACES = ["1st", "2nd", "3rd", "4th", "5th", "lower"];
const CHANGES_TOLD = 3;

export function history(moments, width) {
  const title = html("h2", {}, "How the lead changed");
  if (moments.length === 1) {
    return [title, note("There has been one estimate, with ", name(moments[0].leaders[0].node), " in the lead. A chart starts with the second.")];
  }
  const nodes = followed(moments);
  const byChance = moments.every((moment) => moment.leaders[0].probability !== null);
  const room = Math.min(0.3 * width, Math.max(...nodes.map((node) => textWidth(node, LABEL_SIZE, true))));
  const right = width - room - 30;
  const gap = (right - LEFT) / (moments.length - 1);
  const x = (place) => right - gap * (moments.length - 1 - place);
  const y = (height) => BOTTOM - height * (BOTTOM - TOP);
  const levelOf = (place) => 1 - place / (PLACES.length - 1);
  const grid = byChance ? [["0%", 0], ["50%", 0.5], ["100%", 1]] : PLACES.map((text, place) => [text, levelOf(place)]);

  // A moment keeps only its first few leaders, so a line fades to the floor where its node was not one.
  const lines = nodes.map((node) => moments.map(({ leaders }, at) => {
    const place = leaders.findIndex((leader) => leader.node === node);
    return place < 0 ? null : [x(at), y(byChance ? leaders[place].probability : levelOf(place))];
  }));
  const labelHeights = spread(lines.map((points) => points.at(-1)?.[1] ?? BOTTOM));
  const series = nodes.map((node, place) => {
    const points = lines[place];
    const path = points.map((point, at) => (point ? `${points[at - 1] ? "L" : "M"}${point}` : "")).join("");
    const marked = points.filter((point, at) => point && (gap >= MARK_GAP || !points[at - 1] || !points[at + 1]));
    return svg("g", { class: `series series-${place}` },
      svg("path", { d: `M${points.map((point, at) => point ?? [x(at), BOTTOM]).join("L")}`, class: "unknown" }),
      svg("path", { d: path, class: "line" }),
      marked.map((point) => mark(SHAPES[place], ...point, "solid", 0.7)),
      mark(SHAPES[place], right + 18, labelHeights[place], "solid", 0.8),
      label(node, { x: right + 28, y: labelHeights[place], room, size: LABEL_SIZE, bold: place === 0 }));
  });
  const every = Math.ceil(TICK_GAP / gap);
  return [
    title,
    svg("svg", { width, height: HEIGHT, role: "img", "aria-label": "The leaders after each report. The text below lists the changes." },
      grid.map(([text, height]) => [
        svg("path", { d: `M${LEFT} ${y(height)}H${right}`, class: "grid" }),
        svg("text", { x: LEFT - 8, y: y(height), class: "axis", "text-anchor": "end" }, text),
      ]),
      moments.map((moment, at) => (moments.length - 1 - at) % every === 0 &&
        svg("text", { x: x(at), y: BOTTOM + 15, class: "axis", "text-anchor": "middle" }, number(moment.reports))),
      svg("text", { x: (LEFT + right) / 2, y: HEIGHT - 6, class: "axis", "text-anchor": "middle" }, "reports received"),
      series.reverse()),
    note(story(moments)),
  ];
}

/** The two who lead now, then those who led before, then the other runners-up. */
function followed(moments) {
  const now = moments.at(-1).leaders.filter((leader, place) => place === 0 || (leader.probability ?? 1) >= 0.01);
  const before = moments.map((moment) => moment.leaders[0]).reverse();
  return [...new Set([...now.slice(0, 2), ...before, ...now].map((leader) => leader.node))].slice(0, SHAPES.length);
}

/** Heights near the wanted ones at which labels do not overlap. */
function spread(wanted) {
  const heights = [...wanted];
  const order = [...wanted.keys()].sort((a, b) => wanted[a] - wanted[b]);
  order.forEach((one, place) => {
    const floor = place ? heights[order[place - 1]] + LABEL_GAP : TOP;
    heights[one] = Math.min(Math.max(wanted[one], floor), BOTTOM - (order.length - 1 - place) * LABEL_GAP);
  });
  return heights;
}

function story(moments) {
  const leader = (moment) => moment?.leaders[0].node;
  const changes = moments.filter((moment, at) => leader(moment) !== leader(moments[at - 1]));
  if (changes.length === 1) return [name(leader(changes[0])), " has led from the start."];
  return [
    changes.length > CHANGES_TOLD ? "Latest leaders: " : "Leaders: ",
    changes.slice(-CHANGES_TOLD).map((moment, place) =>
      [place > 0 && ", then ", name(leader(moment)), ` (at ${count(moment.reports, "report")})`]),
    ".",
  ];
}

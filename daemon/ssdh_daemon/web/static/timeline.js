// The reports in the order of the times that they give.

import { disclosure, html, name } from "./dom.js";
import { number, percent, reportTime } from "./words.js";

const NAMED_AT_FIRST = 3;

export function timeline({ periods, onset }) {
  const most = Math.max(...periods.map((period) => period.infected + period.well));
  const start = onset && onset.time !== periods[0].time && html("li", { class: "onset" },
    html("div", { class: "when" }, html("strong", {}, reportTime(onset.time)),
      html("span", { class: "muted" }, onset.probability > 0.99 ? "onset" : `likeliest onset (${percent(onset.probability)})`)));
  return [
    html("h2", {}, "Reports"),
    html("ol", { class: "timeline" }, start, periods.map((period) => entry(period, most))),
  ];
}

function entry({ time, until, infected, well, named }, most) {
  const total = infected + well;
  const when = reportTime(time) + (until === time ? "" : ` to ${reportTime(until)}`);
  const tally = [infected > 0 && `${number(infected)} infected`, well > 0 && `${number(well)} still well`];
  const list = (words, unnamed = 0) => html("ul", {}, words.map(word),
    unnamed > 0 && html("li", { class: "muted" }, `and ${number(unnamed)} more in the reports CSV`));
  return html("li", {},
    html("div", { class: "when" },
      html("strong", {}, when),
      html("span", { class: "muted" }, tally.filter(Boolean).join(", ")),
      html("div", { class: "bar" }, html("div", { style: { width: `${(100 * total) / most}%` } }))),
    list(named.slice(0, NAMED_AT_FIRST)),
    total > NAMED_AT_FIRST && disclosure(when, `${number(total - NAMED_AT_FIRST)} more`, list(named.slice(NAMED_AT_FIRST), total - named.length)));
}

const word = ({ node, infector, infected, traced }) =>
  html("li", {}, name(node),
    html("span", { class: "muted" }, !infected ? " was still well" : infector === null ? ", infector unknown" : [" by ", name(infector)]),
    traced && [" ", html("span", { class: "tag" }, "traced")]);

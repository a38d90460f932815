// The main column: one outbreak's panels, or why there is none.

import { download } from "./api.js";
import { byId, html, name, note, show } from "./dom.js";
import { history } from "./history.js";
import { linkTo } from "./links.js";
import { neighbourhood } from "./neighbourhood.js";
import { ranking, screening } from "./ranking.js";
import { timeline } from "./timeline.js";
import { verdict } from "./verdict.js";
import { warnings } from "./warnings.js";
import { clockTime, count, percent } from "./words.js";

let current = null;

export function showOutbreak(outbreak, following) {
  const { estimate, state, late, unfit, source, probability, lowest_wins: lowestWins, detection_failed: failed } = outbreak;
  const ranked = source !== null;
  const { reports, opened_at: opened, active_at: active, closed_at: closed } = outbreak;
  show(byId("heading"), { id: outbreak.outbreak, state, reports, opened, active, closed, following }, heading);
  show(byId("verdict"), { estimate, state, failed }, verdict);
  show(byId("warnings"), { estimate, late, unfit, failed }, warnings);
  show(byId("ranking"), ranked ? { estimate, lowestWins } : null, ranking);
  show(byId("screening"), ranked ? estimate.ssdh : null, screening);
  show(byId("timeline"), outbreak.timeline.length ? { periods: outbreak.timeline, onset: estimate?.onset } : null, timeline);
  current = outbreak;
  redrawCharts();
  const lead = ranked ? `${source}${probability === null ? "" : ` ${percent(probability)}`} · ` : "";
  document.title = `${lead}${outbreak.outbreak} · ssdh`;
  show(byId("announcement"), ranked ? `${outbreak.outbreak} most likely began with ${source}` : null, (text) => text);
}

/** Charts are drawn at their true size, so that their text is as large on a phone as elsewhere. */
export function redrawCharts() {
  if (!current) return;
  const ranked = current.source !== null;
  for (const [id, data, build] of [
    ["history", ranked && current.history.length > 0 && current.history, history],
    ["neighbourhood", current.neighbourhood.nodes.length > 0 && current.neighbourhood, neighbourhood],
  ]) {
    const panel = byId(id);
    // An empty panel is not laid out, and so has no width to measure.
    if (data && !panel.hasChildNodes()) panel.append(" ");
    const width = panel.clientWidth - 2 * parseFloat(getComputedStyle(panel).paddingLeft);
    show(panel, data ? [data, width] : null, () => build(data, width));
  }
}

export const showNoOutbreak = (status) =>
  showInstead(["none", status.reports_topic], "No outbreak yet", [
    "The first report on ", html("code", {}, status.reports_topic), " opens one, and it will appear here.",
  ]);

export const showMissing = (outbreak) =>
  showInstead(["missing", outbreak], "No such outbreak", [
    "The daemon knows of none called ", name(outbreak), ". ", html("a", { href: "#" }, "Show the newest"), ".",
  ]);

function showInstead(key, title, explanation) {
  current = null;
  document.title = `${title} · ssdh`;
  for (const panel of byId("main").querySelectorAll(":scope > section")) show(panel, null);
  show(byId("heading"), key, () => html("div", { class: "card empty" }, html("h1", {}, title), note(explanation)));
}

function heading({ id, state, reports, opened, active, closed, following }) {
  const facts = [
    reports !== null && count(reports, "report"),
    `opened ${clockTime(opened)}`,
    closed ? `closed ${clockTime(closed)}` : `last news ${clockTime(active)}`,
  ];
  const failure = html("span", { class: "small", role: "alert" });
  async function save(route) {
    failure.textContent = "";
    await download(route, id).catch((error) => (failure.textContent = `No download: ${error.message}`));
  }
  const button = (route, text) => html("button", { type: "button", "data-key": route, onclick: () => save(route) }, text);
  return [
    html("div", {},
      html("h1", {}, name(id), " ", html("span", { class: `tag ${state}` }, state === "open" ? "Open" : "Closed")),
      note(facts.filter(Boolean).join(" · "), " · ", following
        ? ["following the newest (", html("a", { href: linkTo(id), "data-key": "pin" }, "stay on this one"), ")"]
        : html("a", { href: "#", "data-key": "pin" }, "follow the newest"))),
    html("div", { class: "actions" }, failure, button("ranking.csv", "Ranking CSV"), button("reports.csv", "Reports CSV")),
  ];
}

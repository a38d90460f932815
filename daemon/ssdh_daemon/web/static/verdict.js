// The first five seconds: where it began, how sure that is, whom to ask, and why.

import { html, name, names, note } from "./dom.js";
import { count, percent, reportTime } from "./words.js";

const CLOSE_RATIO = 0.9;
const SCORE_TOLERANCE = 1e-9;
const MOST_NAMED = 3;

export function verdict({ estimate, state, failed }) {
  if (!estimate && failed) return tile("Where it began", "No estimate");
  if (!estimate) return tile("Where it began", "Working it out", "The first estimate is on its way.");
  if (estimate.source === null) return tile("Where it began", "Nobody yet", "No report in force says that anyone is infected.");
  const reason = estimate.reasons?.find((one) => one.node === estimate.source);
  return [
    html("div", { class: "tiles" }, source(estimate), sureness(estimate), question(estimate, state)),
    html("p", { class: "why" }, html("strong", {}, "Why ", name(estimate.source), "? "), reason?.text ?? plainReason(estimate)),
  ];
}

const tile = (label, answer, detail, attributes = {}) =>
  html("div", { class: "tile", ...attributes }, html("h2", {}, label), html("p", { class: "answer" }, answer), detail && note(detail));

const hasProbabilities = (estimate) => estimate.ranking[0].probability !== undefined;

function source(estimate) {
  const [first, ...others] = estimate.ranking;
  const level = others
    .filter((other) => hasProbabilities(estimate)
      ? other.probability >= CLOSE_RATIO * first.probability
      : Math.abs(other.score - first.score) <= SCORE_TOLERANCE)
    .map((other) => other.node);
  const rivals = level.length > 2 ? [name(level[0]), " and others"] : names(level);
  const { onset } = estimate;
  const detail = [
    level.length > 0 && [html("strong", {}, hasProbabilities(estimate) ? "About level with " : "Tied with ", rivals, "."), html("br")],
    onset && (onset.probability > 0.99
      ? `Onset: ${reportTime(onset.time)}.`
      : `Likeliest onset: ${reportTime(onset.time)} (${percent(onset.probability)}).`),
  ];
  return tile("Most likely began with", name(first.node), detail, { id: "source" });
}

function sureness(estimate) {
  const attributes = { id: "sureness" };
  if (!hasProbabilities(estimate)) {
    const detail = `The ${estimate.detector} detector gives an order, not a probability. Screening leaves ${count(estimate.ssdh.candidate_count, "candidate")}.`;
    return tile("How sure", html("span", { class: "quiet" }, "Not known"), detail, attributes);
  }
  const { probability } = estimate.ranking[0];
  const size = estimate.credible_set_size;
  let [word, style] = ["Uncertain", "warn"];
  let detail = `At least 90% that it is one of ${count(size, "candidate")}.`;
  if (probability >= 0.9) [word, style, detail] = ["Very likely", "good", `All others together: ${percent(1 - probability)}.`];
  else if (probability >= 0.6) [word, style] = ["Likely", "open"];
  if (estimate.fit?.single_source === false) {
    [word, style, detail] = ["In doubt", "bad", "The figure assumes one source, and the reports do not fit one."];
  }
  return tile("How sure", [percent(probability), " ", html("span", { class: `tag ${style}` }, word)], detail, attributes);
}

function question(estimate, state) {
  const ask = (answer, detail) => tile("Ask next", answer, detail, { id: "question" });
  const nobody = (detail) => ask(html("span", { class: "quiet" }, "Nobody"), detail);
  if (state === "closed") return nobody("The outbreak is closed.");
  if (!estimate.next_to_ask) {
    return ask(html("span", { class: "quiet" }, "No advice"), "Only the bayes detector chooses questions. Start at the top of the ranking.");
  }
  const [first, ...others] = estimate.next_to_ask.slice(0, MOST_NAMED);
  if (first === undefined) {
    return nobody(estimate.fit?.single_source === false ? "Check the reports that do not fit." : "No answer is likely to change this.");
  }
  return ask(name(first), ["“When were you infected, and by whom?”", others.length > 0 && [html("br"), "Then ", names(others), "."]]);
}

const plainReason = (estimate) =>
  `It has the best ${estimate.detector} score after ${count(estimate.reports, "report")}. The picture below shows the groups around it.`;

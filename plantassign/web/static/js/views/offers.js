// Remedies, hints and the best additions: each is one click from being a scenario.

import { h } from "../dom.js";
import { accept } from "../edits.js";
import { additionsJob, withoutPins } from "../jobs.js";
import { answerTo, searchAgain } from "../solver.js";
import { currentEdits, look } from "../state.js";
import { gain, messages } from "./parts.js";
import { progress } from "./progress.js";

const KINDS = { unit: "Equipment", pipe: "Pipes", task: "Faster tasks" };

function pinNote() {
  const hasPins = withoutPins(currentEdits()).length < currentEdits().length;
  return hasPins && h("p", {}, "These were found without your pins, and trying one lifts them.");
}

function offer(given, liftsPins) {
  return h(
    "li",
    {},
    h(
      "div",
      {},
      (given.steps ?? [given.label]).map((step) => h("p", {}, step)),
    ),
    h("b", {}, `${given.throughput} kg/h`),
    given.change != null && gain(given.change),
    h("button", { "aria-label": `Try: ${given.label}`, onclick: () => accept(given, liftsPins) }, "Try"),
  );
}

export function remedyList(title, remedies) {
  const items = h(
    "ul.offers",
    {},
    remedies.map((each) => offer(each, true)),
  );
  return h(
    "section.card.report",
    { "data-id": title },
    h("h2", {}, title),
    h("p", {}, "Any one of these is enough."),
    pinNote(),
    items,
  );
}

export const hintList = (hints) =>
  h(
    "ul.offers.hints",
    { "aria-label": "Hints" },
    hints.map((each) => offer(each, false)),
  );

export function additions() {
  const job = additionsJob();
  const answer = answerTo(job);
  const kind = ([name, title]) => {
    const own = answer.offers.filter((each) => each.kind === name);
    const none = h("p", {}, answer.interrupted ? "None was found so far." : "No single one gains anything.");
    return h(
      "div",
      {},
      h("h3.eyebrow", {}, title),
      own.length
        ? h(
            "ul.offers",
            {},
            own.map((each) => offer(each, true)),
          )
        : none,
    );
  };
  return h(
    "section.card.report.additions",
    { "data-id": "additions" },
    h("button.close", { "aria-label": "Close the additions", onclick: () => look({ isBuying: false }) }, "×"),
    h("h2", {}, "The best single additions"),
    pinNote(),
    !answer &&
      (progress(job) ?? h("p", {}, "Trying each missing pipe, a twin of each unit, and each task made shorter…")),
    messages("fault", "The study did not finish", answer?.faults ?? (answer?.error && [answer.error])),
    answer?.interrupted &&
      h(
        "p",
        {},
        "Stopped before all were tried. ",
        h("button.link", { onclick: () => searchAgain(job) }, "Try them all"),
      ),
    answer?.offers && h("div.kinds", {}, Object.entries(KINDS).map(kind)),
  );
}

// The base and the scenarios as tabs, and the edits of the one that is open.

import { field, h } from "../dom.js";
import { dropEdit, duplicate, nameOf, removeScenario, rename } from "../edits.js";
import { assignJob } from "../jobs.js";
import { answerTo } from "../solver.js";
import { currentScenario, look, state } from "../state.js";
import { outcome } from "./parts.js";

export const show = (current) => look({ current, screen: "answer", isBuying: false });

export function scenarioTabs() {
  const base = answerTo(assignJob());
  const tab = (id, name, answer) =>
    h(
      "button",
      { "data-id": id, "aria-current": String(id === state.current), onclick: () => show(id) },
      h("span.name", {}, name),
      outcome(answer, base),
    );
  return h(
    "nav.tabs",
    { "aria-label": "Scenarios" },
    tab(null, "Base", base),
    state.scenarios.map((each) => tab(each.id, nameOf(each), answerTo(assignJob(each.edits)))),
    !currentScenario() && h("small", {}, "Change a unit, a task or a setting to begin a new scenario."),
  );
}

export function editList() {
  const scenario = currentScenario();
  const chip = (edit) =>
    h(
      "li.chip",
      {},
      edit.label,
      h("button.close", { "aria-label": `Take back: ${edit.label}`, onclick: () => dropEdit(edit) }, "×"),
    );
  return (
    scenario &&
    h(
      "div.edits",
      {},
      h("ul", { "aria-label": "Changes" }, scenario.edits.map(chip)),
      field("Name of the scenario", scenario.name ?? "", rename, { placeholder: "Name this scenario", maxlength: 100 }),
      h("button.link", { onclick: duplicate }, "Duplicate"),
      h("button.link", { onclick: () => removeScenario(scenario) }, "Delete"),
    )
  );
}

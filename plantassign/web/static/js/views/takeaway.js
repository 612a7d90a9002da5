// The list of downloads.

import { h } from "../dom.js";
import { downloadColumns, downloadModel, downloadResult, downloadScenarios } from "../downloads.js";
import { nameOf } from "../edits.js";
import { shownJob } from "../jobs.js";
import { answerTo } from "../solver.js";
import { currentScenario, isPortfolio, state } from "../state.js";
import { closing, openDialog } from "./dialog.js";

function line(title, about, isReady, formats) {
  const button = ([format, act]) =>
    h("button", { "aria-label": `${title} as ${format}`, disabled: !isReady, onclick: closing(act) }, format);
  return h(
    "div.line",
    {},
    h("span", {}, h("b", {}, title), h("small", {}, about)),
    Object.entries(formats).map(button),
  );
}

export function openTakeAway() {
  const isAnswered = Boolean(answerTo(shownJob())?.view);
  const scenario = currentScenario();
  const model = (kind) => ({ Excel: () => downloadModel(kind, "xlsx"), YAML: () => downloadModel(kind, "yaml") });
  const pins = scenario?.edits.some((edit) => edit.changes.pin) ? " Pins go in the scenarios." : "";
  openDialog(
    "Take it away",
    isPortfolio() ? "The plan" : scenario ? `Scenario: ${nameOf(scenario)}` : "The base",
    line("Report", "One page to print or send on.", isAnswered, { HTML: () => downloadResult("report", "html") }),
    line("Workbook", "The figures and every table.", isAnswered, { Excel: () => downloadResult("result", "xlsx") }),
    !isPortfolio() && [
      line("Recipe", `A copy with the changes.${pins}`, true, model("recipe")),
      line("Plant", "A copy with the changes.", true, model("plant")),
      line("Scenarios", "All of them, for plantassign what-if.", state.scenarios.length > 0, {
        YAML: downloadScenarios,
      }),
    ],
    Object.keys(state.columns).length > 0 &&
      line("Corrections", "For the option --columns.", true, { YAML: downloadColumns }),
  );
}

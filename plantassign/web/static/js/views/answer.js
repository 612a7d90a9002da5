// The answer for the base or a scenario, or a portfolio's plan.

import { h } from "../dom.js";
import { assignJob, roles, shownJob } from "../jobs.js";
import { answerTo, reading, searchAgain, searchOf } from "../solver.js";
import { currentScenario, isPortfolio, look, state, undo } from "../state.js";
import { editor } from "./editor.js";
import { additions, hintList, remedyList } from "./offers.js";
import { blockOf, figures, figuresOf, hasMoved, messages, part, section } from "./parts.js";
import { progress } from "./progress.js";
import { editList, scenarioTabs } from "./scenarios.js";

let last = {}; // stays on the screen, dimmed, until the next answer for the same files has come

export function answerScreen() {
  const [answer, files] = [answerTo(shownJob()), JSON.stringify(roles())];
  if (answer || last.files !== files) last = { answer, files, isScenario: Boolean(currentScenario()) };
  const view = searchOf(shownJob())?.preview;
  const shown = view ? { answer: { view }, isScenario: Boolean(currentScenario()) } : last;
  const base = shown.isScenario ? answerTo(assignJob()) : undefined;
  const isOld = !answer && !view;
  const canEdit = Boolean(reading()?.recipe);
  const unused = state.files.filter((file) => !file.role && !isPortfolio());
  return h(
    "div.workspace",
    {},
    canEdit && editor(answer),
    h(
      "main.page",
      {},
      canEdit && scenarioTabs(),
      heading(answer, shown.answer),
      canEdit && editList(),
      progress(shownJob()) ?? (canEdit && progress(assignJob(), "The base")),
      state.isBuying && canEdit && additions(),
      messages(
        "warning",
        "Not used",
        unused.map((file) => `${file.name} has no role. Give it one under Files, or remove it.`),
      ),
      h("div.answer", { "aria-busy": String(!answer), inert: isOld }, shown.answer && body(shown.answer, base)),
    ),
  );
}

function heading(answer, shown) {
  const isUnfinished = answer?.interrupted || answer?.faults || answer?.status === "unknown";
  const standing = answer ? (answer.view?.standing ?? "no answer") : "solving…";
  const toggleBuying = () => look({ isBuying: !state.isBuying });
  return h(
    "div.heading",
    {},
    h(
      "h1",
      {},
      shown?.view?.title ??
        (reading()?.recipe ? `${reading().recipe.name} in ${reading().plant.name}` : isPortfolio() ? "Plan" : "Answer"),
    ),
    h("div.standing", {}, h("span", { role: "status", class: answer && (answer.status ?? "infeasible") }, standing)),
    isUnfinished && h("button", { onclick: () => searchAgain(shownJob()) }, "Search again"),
    !isPortfolio() &&
      h(
        "button.buy",
        { onclick: toggleBuying, "aria-pressed": String(state.isBuying), disabled: !answer?.view },
        "What should we buy?",
      ),
  );
}

function body(answer, base) {
  if (answer.faults) {
    return messages(
      "fault",
      "There is no answer",
      answer.faults,
      currentScenario() && h("button", { onclick: undo }, "Undo the last change"),
    );
  }
  const hints = answer.hints ?? [];
  return [
    base &&
      !figuresOf(answer).length &&
      figuresOf(base).length > 0 &&
      h("p.lost", {}, `The base makes ${figuresOf(base)[0].shown} kg/h.`),
    answer.view.sections.map((each) => {
      if (each.parts.some((one) => one.name === "Remedies") && answer.remedies?.length) {
        return remedyList(each.title, answer.remedies);
      }
      if (each.parts[0]?.kind !== "figures") return section(each, figuresOf(answer).length > 0);
      const [headline, ...others] = each.parts;
      return [
        figures(headline.items, figuresOf(base)),
        others.filter((one) => !hints.some((hint) => hint.label === one.text)).map(part),
        base?.status === "feasible" &&
          h("p", {}, "The base is not proven optimal, so the true change may be smaller or larger."),
        figuresOf(base).length > 0 && moves(answer, base),
        hints.length > 0 && hintList(hints),
      ];
    }),
  ];
}

function moves(answer, base) {
  const moved = answer.view.blocks.filter((block) => hasMoved(block, base));
  const move = (block) =>
    h(
      "li",
      {},
      h("span", {}, block.name),
      h("span", {}, "was ", blockOf(base, block)?.place ?? "no step"),
      h("b", {}, "now ", block.place),
    );
  const title = ["No step moved", "1 step moved"][moved.length] ?? `${moved.length} steps moved`;
  return h("section.card.moves", { "data-id": "moves" }, h("h2", {}, title), h("ul", {}, moved.map(move)));
}

// The base and every scenario, side by side.

import { h } from "../dom.js";
import { nameOf } from "../edits.js";
import { assignJob } from "../jobs.js";
import { answerTo } from "../solver.js";
import { state } from "../state.js";
import { blockOf, figuresOf, hasMoved, outcome } from "./parts.js";
import { progress } from "./progress.js";
import { show } from "./scenarios.js";

const distinct = (items, key) => [...new Map(items.map((item) => [key(item), item])).values()];

export function compareScreen() {
  const columns = [{ id: null, name: "Base", edits: [] }, ...state.scenarios].map((each) => ({
    ...each,
    answer: answerTo(assignJob(each.edits)),
  }));
  const about = state.scenarios.length
    ? "A step that runs elsewhere than in the base is marked."
    : "There is no scenario yet. Change a unit or a task under Answer to begin one.";
  return h(
    "main.page",
    { "aria-busy": String(columns.some((column) => !column.answer)) },
    h("div.heading", {}, h("div", {}, h("h1", {}, "Scenarios side by side"), h("p", {}, about))),
    columns.map((column) => progress(assignJob(column.edits), nameOf(column))).find(Boolean),
    h("div.card.scroll", {}, table(columns)),
  );
}

function table(columns) {
  const base = columns[0].answer;
  const row = (title, cell, more) => h("tr", more, h("th", { scope: "row" }, title), columns.map(cell));
  const head = (column) =>
    h("th", { scope: "col" }, h("button.link", { onclick: () => show(column.id) }, nameOf(column)));
  const figure = ({ label, measure }, n) =>
    row(
      measure ? `${label}, ${measure}` : label,
      ({ answer }) => {
        const own = figuresOf(answer).find((each) => each.label === label);
        return h(
          "td",
          {},
          h("b", {}, own?.shown ?? "–"),
          n === 0 && (answer !== base || !own) && outcome(answer, base),
        );
      },
      { class: n === 0 && "headline" },
    );
  const block = (given) =>
    row(given.name, ({ answer }) => {
      const own = blockOf(answer, given);
      return h("td", { class: own && figuresOf(base).length > 0 && hasMoved(own, base) && "moved" }, own?.place ?? "–");
    });
  const blocks = distinct(
    columns.flatMap(({ answer }) => answer?.view?.blocks ?? []),
    (each) => JSON.stringify(each.tasks),
  );
  return h(
    "table.compare",
    { "aria-label": "Scenarios" },
    h("thead", {}, h("tr", {}, h("td"), columns.map(head))),
    h(
      "tbody",
      {},
      distinct(
        columns.flatMap(({ answer }) => figuresOf(answer)),
        (each) => each.label,
      ).map(figure),
      row("Status", ({ answer }) => h("td", {}, answer ? (answer.view?.standing ?? answer.faults[0]) : "solving…")),
      row("Changes", ({ edits }) => h("td", {}, edits.length ? edits.map((edit) => h("p", {}, edit.label)) : "none")),
    ),
    h("tbody", {}, blocks.map(block)),
  );
}

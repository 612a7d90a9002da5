// A report's sections and parts, as report/view.py gives them, and pieces that several screens share.

import { h } from "../dom.js";
import { passing, refresh } from "../state.js";

const FOLDED = ["Assumptions", "Eligibility", "Record", "Designs", "How busy each unit is"];

export function messages(kind, title, texts, ...more) {
  const list =
    texts?.length > 0 &&
    h(
      "ul",
      {},
      texts.map((text) => h("li", {}, text)),
    );
  return list && h(`section.${kind}.messages`, { role: kind === "fault" && "alert" }, h("h2", {}, title), list, more);
}

export function section({ title, parts }, hasDesign) {
  if (title === "Warnings") return messages("warning", "Mind this when reading the figures", parts[0].rows.flat());
  const isFolded = FOLDED.includes(title) && (hasDesign || title !== "Eligibility");
  if (!isFolded) return h("section.card.report", { "data-id": title }, h("h2", {}, title), parts.map(part));
  const open = passing.opened.has(title);
  const ontoggle = ({ target }) => {
    passing.opened[target.open ? "add" : "delete"](title);
    refresh();
  };
  return h(
    "details.card.report",
    { "data-id": title, open, ontoggle },
    h("summary", {}, title),
    open && parts.map(part),
  );
}

export function part(given) {
  if (given.kind === "text") return h("p", {}, given.text);
  if (given.kind === "chart") return h("figure", { "data-id": given.name, chart: given });
  if (given.kind === "figures") return figures(given.items);
  const cell = (tag) => (text, n) => h(tag, { class: given.columns[n].number && "number" }, text);
  const head = h("thead", {}, h("tr", {}, given.columns.map((column) => column.header).map(cell("th"))));
  const body = h(
    "tbody",
    {},
    given.rows.map((row) => h("tr", {}, row.map(cell("td")))),
  );
  return h("div.scroll", {}, h("table", { "aria-label": given.name }, head, body));
}

/** The headline figures of an answer. It has none if it has no design. */
export const figuresOf = (answer) =>
  answer?.view?.sections.flatMap((each) => each.parts).find((each) => each.kind === "figures")?.items ?? [];

export function figures(items, base = []) {
  const figure = (item) => {
    const before = base.find((each) => each.label === item.label);
    return h(
      "div.card",
      {},
      h("dt", {}, item.label),
      h("dd", {}, h("b", { "data-key": item.key, "data-value": item.value }, item.shown), ` ${item.measure}`),
      before &&
        h(
          "dd.before",
          {},
          `Base ${before.shown}`,
          item.key === "throughput_kg_per_h" && gain(item.value / before.value - 1),
        ),
    );
  };
  return h("dl.figures", {}, items.map(figure));
}

/** A change in throughput, given as a share. */
export function gain(share) {
  if (Math.abs(share) < 1e-9) return h("span.gain", {}, "no change");
  const percent = Math.abs(share * 100).toFixed(Math.abs(share) < 0.001 ? 3 : 1);
  return h("span.gain", { class: share > 0 ? "up" : "down" }, `${share > 0 ? "+" : "−"}${percent}%`);
}

/** An answer's throughput against the base's, in brief. */
export function outcome(answer, base) {
  if (!answer) return h("span.gain", {}, "…");
  const [[now], [before]] = [figuresOf(answer), figuresOf(base)];
  if (!now) return h("span.gain.down", {}, answer.faults ? "no answer" : "no design");
  return before && answer !== base
    ? gain(now.value / before.value - 1)
    : h("span.gain", {}, `${now.shown} ${now.measure}`);
}

export const blockOf = (answer, block) =>
  answer?.view?.blocks.find((each) => JSON.stringify(each.tasks) === JSON.stringify(block.tasks));
export const hasMoved = (block, base) => JSON.stringify(blockOf(base, block)?.row) !== JSON.stringify(block.row);

// The files, their roles, and how they were read.

import { h, select } from "../dom.js";
import { downloadColumns, downloadFile } from "../downloads.js";
import { ROLES, chooseFiles, withRole } from "../files.js";
import { hasBothFiles, roles } from "../jobs.js";
import { reading } from "../solver.js";
import { change, isPortfolio, look, state } from "../state.js";
import { messages } from "./parts.js";
import { sheetCards } from "./sheet.js";

const DECIMALS = [
  ["", "Decimal mark: detect"],
  ["point", "Decimal point: 2.5"],
  ["comma", "Decimal comma: 2,5"],
];
let lastRead = {}; // stays on the screen while a correction is being read

export function filesScreen() {
  const isPending = hasBothFiles() && !isPortfolio() && !reading();
  const read = (lastRead = isPending ? lastRead : (reading() ?? {}));
  const isReady = isPortfolio() || Boolean(reading()?.recipe);
  const onclick = () => look({ screen: "answer" });
  return h(
    "main.page",
    { "aria-busy": String(isPending) },
    h(
      "div.heading",
      {},
      h("div", {}, h("h1", {}, "How your files were read"), h("p", { role: "status" }, verdict(read, isPending))),
      Object.keys(state.columns).length > 0 && h("button", { onclick: downloadColumns }, "Download corrections"),
      h("button", { "data-id": "add", onclick: chooseFiles }, "Add or replace files"),
      h("button.primary", { onclick, disabled: !isReady }, isPortfolio() ? "See the plan" : "See the answer"),
    ),
    h("ul.files", {}, state.files.map(fileCard)),
    messages("fault", "To be corrected", read.faults),
    messages("warning", "Worth a look", read.warnings),
    state.files.map((file) => read.tables?.[file.id] && sheetCards(file, read.tables[file.id], read.notes)),
    read.notes?.length > 0 && h("p", {}, select("Decimal mark", DECIMALS, state.columns.decimal ?? "", setDecimal)),
    messages("note", "The files left these open", read.assumptions),
  );
}

const counted = ({ length }, noun) => `${length} ${noun}${length === 1 ? "" : "s"}`;

function verdict({ faults, recipe, plant, notes }, isPending) {
  if (isPortfolio()) return "The portfolio finds its recipes and plants among these files, by their names.";
  if (!hasBothFiles()) return `Now add the ${["recipe", "plant"].filter((role) => !roles()[role]).join(" and the ")}.`;
  if (isPending) return "Reading…";
  if (faults) return "Choose what a column means from the lists, or correct the file and drop it in again.";
  const counts = `${recipe.name} has ${counted(recipe.tasks, "task")}, and ${plant.name} has ${counted(plant.units, "piece")} of equipment.`;
  return counts + (notes.length ? " Check the field and the unit above each column." : "");
}

function setDecimal(decimal) {
  const { decimal: _, ...others } = state.columns;
  change({ screen: "files", columns: decimal ? { ...others, decimal } : others });
}

function fileCard(file) {
  const setRole = (role) => change({ screen: "files", files: withRole(state.files, file, role) });
  const remove = () => change({ files: state.files.filter((other) => other.id !== file.id) });
  const isPart = isPortfolio() && file.role !== "portfolio";
  return h(
    "li.card",
    { "data-id": file.id, class: !file.role && !isPart && "unused" },
    h("button.link", { onclick: () => downloadFile(file), title: "Download this file" }, file.name),
    !isPart && select(`Role of ${file.name}`, Object.entries(ROLES), file.role, setRole),
    h("button.close", { "aria-label": `Remove ${file.name}`, onclick: remove }, "×"),
  );
}

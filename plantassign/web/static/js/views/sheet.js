// A sheet as it stands, with the field and unit of each column above it and each message at its cell.

import { h, select } from "../dom.js";
import { change, state } from "../state.js";

const UNUSED = { unknown: "not recognised", remark: "a remark", ignored: "ignored" };

export function sheetCards(file, table, allNotes) {
  return table.sheets.map((sheet) => {
    const notes = allNotes.filter((note) => note.source === sheet.source);
    // Beside sheets that were read, one that has no columns to account for is help text or a matrix.
    const isAside = !notes.length && allNotes.some((note) => table.sheets.some((each) => each.source === note.source));
    if (isAside) return null;
    const grid = notes.some((note) => /^\d/.test(note.column)) ? turned(sheet, notes) : sheet;
    const fields = fieldsFor(table.fields, notes, file.role);
    // The columns of a matrix are all senders or all receivers, and there is nothing to choose.
    const read = new Set(notes.map((note) => note.field).filter(Boolean));
    const isMatrix = read.size === 1 && (read.has("to") || read.has("from")) && notes.every((note) => note.field);
    const hasLists = notes.length ? !isMatrix : file.role !== "connections";
    return h(
      "section.card.sheet",
      { "data-id": sheet.source },
      h(
        "h2",
        {},
        file.name,
        sheet.title && h("small", {}, `Sheet ${sheet.title}`),
        grid !== sheet && h("small", {}, "Shown turned"),
      ),
      h(
        "div.scroll",
        { tabindex: 0 },
        cells(grid, notes, hasLists && ((column) => lists(column, grid, fields, allNotes))),
      ),
      !sheet.is_whole && h("small", {}, "Only the start of this sheet is shown. All of it was read."),
    );
  });
}

/** A table on its side has its fields in rows. */
function turned(sheet, notes) {
  const labels = Object.keys(sheet.rows);
  const keys = labels.map((label) => notes[0].key.replace(/[^!]*$/, label));
  const rows = sheet.labels.map((_, n) => [n + 1, labels.map((label) => sheet.rows[label][n])]);
  return { labels, keys, rows: Object.fromEntries(rows), rowNames: sheet.labels };
}

/** Those of the kind of table that has most of the fields that were read. */
function fieldsFor(tables, notes, role) {
  const usual = tables[{ plant: "equipment", connections: "connections", operations: "operations" }[role] ?? "tasks"];
  const score = (fields) => notes.filter((note) => !note.row && note.field in fields).length;
  return Object.values(tables).reduce((best, fields) => (score(fields) > score(best) ? fields : best), usual);
}

function cells(grid, notes, listsOf) {
  const columns = grid.labels.map((label, place) => {
    const own = notes.filter((note) => note.column === label);
    return {
      label,
      place,
      note: own.find((note) => !note.row),
      single: own.filter((note) => note.row),
      messages: own.flatMap((note) => note.messages),
    };
  });
  const cell = (number, text, { note, single, messages }) => {
    const here = messages.filter((message) => message.row === number);
    const setting = single.find((each) => each.row === number && each.field);
    const kind = ["fault", "warning"].find((each) => here.some((message) => message.kind === each));
    return h(
      "td",
      { class: kind ?? (text && text === note?.header ? "header" : note && !note.field && "idle") },
      text,
      setting && h("span.tag", {}, setting.field),
      here.map((message) => h("p", {}, message.text)),
    );
  };
  const row = ([number, texts]) => {
    const own = columns.map((column) => cell(+number, texts[column.place], column));
    // A title runs on over its empty neighbours, as in a spreadsheet.
    const isTitle = texts[0].length > 24 && own.slice(1).every((each) => !each.textContent);
    if (isTitle) own[0].colSpan = own.length;
    return h("tr", {}, h("th", { scope: "row" }, grid.rowNames?.[number - 1] ?? number), isTitle ? own[0] : own);
  };
  const head = (column) => h("th", { scope: "col" }, h("small", {}, column.label), listsOf && listsOf(column));
  return h(
    "table",
    {},
    h("thead", {}, h("tr", {}, h("td"), columns.map(head))),
    h("tbody", {}, Object.entries(grid.rows).map(row)),
  );
}

/** A header still names its column after others are put in. Its place serves where it might also name another. */
function mappingKey({ note, place }, grid, allNotes) {
  const [byPlace, header] = [grid.keys[place], note?.header.toLowerCase()];
  const isOneCell = header && Object.values(grid.rows).some((row) => row[place] === note.header);
  const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const isPlain =
    isOneCell &&
    header.length < 60 &&
    allNotes.every((other) => other === note || !letters(other.header).includes(letters(header)));
  return isPlain && !state.columns.columns?.[byPlace] ? note.header : byPlace;
}

function lists(column, grid, fields, allNotes) {
  const key = mappingKey(column, grid, allNotes);
  const { [key]: corrected, ...others } = { ...state.columns.columns };
  const isCorrected = Object.hasOwn(state.columns.columns ?? {}, key);
  const correct = (use) =>
    change({ screen: "files", columns: { ...state.columns, columns: use ? { ...others, [key]: use } : others } });
  const { use, header, unit, field: found } = column.note ?? {};
  const field = found ?? (isCorrected ? corrected.field : "") ?? "";
  const name = header || `column ${column.label}`;
  const names = [...new Set([...Object.keys(fields), field, "ignore"])].filter(Boolean).map((each) => [each, each]);
  const first = isCorrected ? [["", "as in the file"]] : field ? [] : [["", UNUSED[use] ?? "not read"]];
  const units = [...new Set([unit ?? "", ...(fields[field] ?? [])])].map((each) => [each, each || "no unit"]);
  return h(
    "div.lists",
    { class: isCorrected ? "corrected" : use === "unknown" && "unknown" },
    select(`Field of ${name}`, [...first, ...names], field, (chosen) => correct(chosen && { field: chosen })),
    units.length > 1 &&
      select(`Unit of ${name}`, units, unit ?? "", (chosen) => correct(chosen ? { field, unit: chosen } : { field })),
  );
}

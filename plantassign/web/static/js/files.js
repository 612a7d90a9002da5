// Takes in the user's files, and gives each the role that its content suggests.

import { run, upload } from "./server.js";
import { blank, change, notify, passing, refresh, state } from "./state.js";

export const ROLES = {
  recipe: "Recipe",
  plant: "Plant",
  both: "Recipe and plant",
  connections: "Connections",
  operations: "Operations",
  portfolio: "Portfolio",
  "": "Not used",
};

const parts = (role) => (role === "both" ? ["recipe", "plant"] : role ? [role] : []);
const mayBeTable = (file) => !/\.(ya?ml|json)$/i.test(file.name);

/** The files, with this one in this role. Whichever had the role gives it up. */
export function withRole(files, { id, name }, role) {
  const left = (other) => parts(other.role).filter((part) => !parts(role).includes(part));
  const others = files.map((other) => ({ ...other, role: left(other).length > 1 ? "both" : (left(other)[0] ?? "") }));
  const place = files.findIndex((other) => other.name.toLowerCase() === name.toLowerCase());
  return place < 0 ? [...others, { id, name, role }] : others.with(place, { id, name, role });
}

export const chooseFiles = () => document.getElementById("picker").click();

/** From the first screen they begin new work. From any other they join or replace the files that are there. */
export async function addFiles(chosen) {
  Object.assign(passing, { notices: [], busy: "Reading the files…" });
  refresh();
  const sent = await Promise.all(chosen.map((file) => upload(file.name, file)));
  notify(...sent.flatMap((file) => file.faults ?? []));
  await takeIn(
    sent.filter((file) => file.id),
    state.screen === "start",
  );
}

/** `files` are on the server already. Those of an example or the command line come with their roles. */
export async function takeIn(files, isNew) {
  const work = isNew ? blank() : { ...state };
  const unknown = [];
  let taken = 0;
  // A column mapping comes first, since the tables may not be understood without it.
  for (const file of files.toSorted((a, b) => mayBeTable(a) - mayBeTable(b))) {
    taken += await takeOne(file, work, unknown);
  }
  for (const file of unknown) {
    const lacking = ["recipe", "plant"].find((role) => !work.files.some((other) => parts(other.role).includes(role)));
    const earlier = work.files.find((other) => other.name === file.name)?.role;
    work.files = withRole(work.files, file, earlier ?? lacking ?? "");
  }
  const isPlan = work.files.some((file) => file.role === "portfolio");
  const needsLook = !isPlan && (unknown.length || files.some(mayBeTable));
  passing.busy = "";
  if (taken) change({ ...work, screen: needsLook ? "files" : "answer" });
  else refresh();
}

/** Whether the file was of any use. */
async function takeOne(file, work, unknown) {
  if (file.role in ROLES) return Boolean((work.files = withRole(work.files, file, file.role)));
  const found = await run({ kind: "survey", files: [file.id], columns: work.columns });
  const kind = found.holds?.length > 1 ? "both" : found.holds?.[0];
  if (found.faults || kind === "design") {
    notify(...(found.faults ?? [`${file.name}: is a design or a result. Drop in its recipe and plant.`]));
    return false;
  }
  if (kind === "columns" || file.role === "columns") takeColumns(file, found.content, work);
  else if (kind === "scenarios") takeScenarios(file, found.content.scenarios, work);
  else if (kind === "batchml") await takeDrafts(file, found.drafts, work);
  else if (kind) work.files = withRole(work.files, file, kind);
  else unknown.push(file);
  return true;
}

function takeColumns(file, mapping, work) {
  if (!mapping) return notify(`${file.name}: was not used. Put its headers under the key columns.`);
  work.columns = { ...work.columns, ...mapping, columns: { ...work.columns.columns, ...mapping.columns } };
}

function takeScenarios(file, scenarios, work) {
  for (const { name, sweep, ...changes } of scenarios) {
    const edits = [{ slot: "file", label: `${name}, as in ${file.name}`, changes }];
    if (sweep) notify(`${file.name}: '${name}' was left out. Only the command what-if runs a sweep.`);
    else work.scenarios = [...work.scenarios, { id: crypto.randomUUID(), name, edits }];
  }
}

async function takeDrafts(file, drafts, work) {
  for (const [role, text] of Object.entries(drafts)) {
    const draft = await upload(`${file.name.replace(/\.xml$/i, "")}-${role}.yaml`, new Blob([text]));
    if (draft.faults) notify(...draft.faults);
    else work.files = withRole(work.files, draft, role);
  }
  notify(`${file.name}: BatchML gives drafts. Download them, fill in what is missing, and drop them in again.`);
}

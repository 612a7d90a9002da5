// Files to take away. The server writes them, and the browser saves them wherever it saves downloads.

import { nameOf } from "./edits.js";
import { job, plainEdits, shownJob } from "./jobs.js";
import { run } from "./server.js";
import { answerTo } from "./solver.js";
import { currentEdits, notify, passing, refresh, state } from "./state.js";

function save(name, content) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(new Blob([content]));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function download(name, job) {
  passing.busy = `Writing ${name}…`;
  refresh();
  const answer = await run(job);
  passing.busy = "";
  notify(...(answer?.faults ?? []));
  if (answer?.base64)
    save(
      name,
      Uint8Array.from(atob(answer.base64), (letter) => letter.charCodeAt(0)),
    );
}

const edits = () => plainEdits(currentEdits());

export const downloadResult = (name, format) =>
  download(`${name}.${format}`, job("result", { format, of: answerTo(shownJob()).id, edits: edits() }));

export const downloadModel = (kind, format) =>
  download(`edited-${kind}.${format}`, job(kind, { format, edits: edits() }));

export const downloadColumns = () => download("columns.yaml", job("columns"));

export const downloadFile = (file) => download(file.name, { kind: "file", files: [file.id] });

export function downloadScenarios() {
  const scenarios = state.scenarios.map((each) => ({ name: nameOf(each), edits: plainEdits(each.edits) }));
  return download("scenarios.yaml", job("scenarios", { scenarios }));
}

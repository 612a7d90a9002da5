// The state as jobs for the server; see messages.py. An answer is filed under its whole job, so none can go stale.

import { currentEdits, isPortfolio, session, state } from "./state.js";

export const keyOf = ({ attempt, ...job }) => JSON.stringify(job);

export function roles() {
  const pairs = state.files.flatMap(({ id, role }) =>
    (role === "both" ? ["recipe", "plant"] : [role]).map((each) => [each, id]),
  );
  return Object.fromEntries(pairs.filter(([role]) => role));
}

export const plainEdits = (edits) => edits.map(({ label, changes }) => ({ label, changes }));

export function job(kind, more = {}) {
  // Only a portfolio may refer to files that have no role.
  const files = isPortfolio() ? state.files.map((file) => file.id) : [];
  const made = { kind, tab: session.tab, files, roles: roles(), columns: state.columns, ...more };
  return { ...made, attempt: session.attempts[keyOf(made)] ?? 0 };
}

export const assignJob = (edits = []) => job("assign", { edits: plainEdits(edits) });

// A study of additions knows no pins.
export const withoutPins = (edits) => edits.filter((edit) => Object.keys(edit.changes).join() !== "pin");
export const additionsJob = () => job("additions", { edits: plainEdits(withoutPins(currentEdits())) });

/** The job whose answer is on the screen. */
export const shownJob = () => (isPortfolio() ? job("plan") : assignJob(currentEdits()));
export const hasBothFiles = () => Boolean(roles().recipe && roles().plant);

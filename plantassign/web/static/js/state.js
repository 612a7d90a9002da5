// All that a tab knows. It is kept in the tab's own storage, so a reload loses nothing and no other tab sees it.

const KEY = `plantassign ${document.baseURI}`;
const UNDO_STEPS = 100;

export const blank = () => ({
  screen: "start", // or "files", "answer" or "compare"
  files: [], // {id, name, role}
  columns: {}, // a column mapping
  scenarios: [], // {id, name, edits: [{slot, label, changes}]}
  current: null, // a scenario's id, or null for the base
  isBuying: false,
});

const stored = JSON.parse(sessionStorage.getItem(KEY));
export const isNewTab = !stored;
export const session = stored ?? { tab: crypto.randomUUID(), attempts: {}, state: blank(), past: [], future: [] };
export let state = session.state;

/** What need not outlast a reload. */
export const passing = { notices: [], opened: new Set(), busy: "", sought: "" };

const listeners = [];
export const onChange = (listener) => listeners.push(listener);
export const refresh = () => listeners.forEach((listener) => listener());

/** Changes what is being looked at. Undo passes over this. */
export function look(fields) {
  session.state = state = { ...state, ...fields };
  try {
    sessionStorage.setItem(KEY, JSON.stringify(session));
  } catch {
    sessionStorage.setItem(KEY, JSON.stringify({ ...session, past: [], future: [] })); // the storage is full
  }
  refresh();
}

/** Changes the work, as one step of Undo. */
export function change(fields) {
  session.past = [...session.past, state].slice(-UNDO_STEPS);
  session.future = [];
  look(fields);
}

function travel(from, to) {
  if (!from.length) return;
  to.push(state);
  look(from.pop());
}

export const undo = () => travel(session.past, session.future);
export const redo = () => travel(session.future, session.past);

export function notify(...notices) {
  passing.notices = [...new Set([...passing.notices, ...notices])];
  refresh();
}

export const currentScenario = () => state.scenarios.find((scenario) => scenario.id === state.current);
export const currentEdits = () => currentScenario()?.edits ?? [];
export const isPortfolio = () => state.files.some((file) => file.role === "portfolio");

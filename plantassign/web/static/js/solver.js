// Works through the jobs that the state calls for, one at a time, and cancels one that a newer edit has overtaken.

import { additionsJob, assignJob, hasBothFiles, job, keyOf, shownJob } from "./jobs.js";
import { run } from "./server.js";
import { isPortfolio, look, refresh, session, state } from "./state.js";

const KEPT_ANSWERS = 60; // beside those in use; the server has them all
const answers = new Map();
let running = null;

const fullKey = (job) => JSON.stringify(job);
export const answerTo = (job) => answers.get(fullKey(job));
export const reading = () => (hasBothFiles() && !isPortfolio() ? answerTo(job("read")) : undefined);

/** `{progress, preview, isStopping}` if this job has been running for longer than a moment. */
export const searchOf = (job) => (running?.key === fullKey(job) && running.isLong ? running : undefined);

/** The most urgent first. */
function wanted() {
  if (isPortfolio()) return [shownJob()];
  if (!hasBothFiles()) return [];
  if (!reading()?.recipe) return [job("read")];
  const others = state.scenarios.map((scenario) => assignJob(scenario.edits));
  return [job("read"), shownJob(), ...(state.isBuying ? [additionsJob()] : []), assignJob(), ...others];
}

const next = () => wanted().find((job) => !answerTo(job));

function action() {
  const urgent = next();
  if (!urgent || fullKey(urgent) !== running.key) return "cancel";
  return running.isStopping ? "stop" : "run";
}

export async function solve() {
  while (!running && next()) {
    const job = next();
    running = { key: fullKey(job) };
    const steer = () => ({ action: action(), near: answerTo(assignJob())?.id, previews: running.previews });
    const answer = await run(job, steer, (news) => {
      Object.assign(running, news, { isLong: true });
      refresh();
    });
    if (answer) keep(running.key, answer);
    running = null;
    refresh();
  }
}

function keep(key, answer) {
  answers.set(key, answer);
  const inUse = new Set(wanted().map(fullKey));
  const spare = [...answers.keys()].filter((each) => !inUse.has(each));
  spare.slice(0, -KEPT_ANSWERS).forEach((each) => answers.delete(each));
}

export function stop() {
  if (running) running.isStopping = true;
  refresh();
}

export function searchAgain(job) {
  session.attempts[keyOf(job)] = job.attempt + 1;
  look({});
}

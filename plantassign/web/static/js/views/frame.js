// What every screen has: the bar at the top, and notices.

import { h } from "../dom.js";
import { hasBothFiles } from "../jobs.js";
import { reading } from "../solver.js";
import { isPortfolio, look, passing, redo, refresh, session, state, undo } from "../state.js";
import { answerScreen } from "./answer.js";
import { compareScreen } from "./compare.js";
import { filesScreen } from "./files.js";
import { startScreen } from "./start.js";
import { openTakeAway } from "./takeaway.js";

const SCREENS = {
  start: ["Start", startScreen],
  files: ["Files", filesScreen],
  answer: ["Answer", answerScreen],
  compare: ["Compare", compareScreen],
};

function isOpen(screen) {
  const isRead = hasBothFiles() && !isPortfolio() && !reading()?.faults;
  return { start: true, files: state.files.length > 0, answer: isRead || isPortfolio(), compare: isRead }[screen];
}

export function frame() {
  // Files that cannot be read have no answer, so their faults are shown in its place.
  const screen = [state.screen, "files", "start"].find(isOpen);
  return [bar(screen), notices(), SCREENS[screen][1](), passing.busy && h("p.toast", { role: "status" }, passing.busy)];
}

function bar(screen) {
  const link = ([name, [title]]) =>
    h(
      "button",
      { "aria-current": name === screen && "page", disabled: !isOpen(name), onclick: () => look({ screen: name }) },
      name === "answer" && isPortfolio() ? "Plan" : title,
    );
  return h(
    "header.bar",
    {},
    h("span.brand", {}, h("img", { src: "icon.svg", alt: "" }), "plantassign"),
    h("nav", { "aria-label": "Screens" }, Object.entries(SCREENS).map(link)),
    h("button.quiet", { onclick: undo, disabled: !session.past.length, title: "Ctrl+Z" }, "Undo"),
    h("button.quiet", { onclick: redo, disabled: !session.future.length, title: "Ctrl+Y" }, "Redo"),
    h("button.primary", { onclick: openTakeAway, disabled: !isOpen("answer") }, "Take it away"),
  );
}

function notices() {
  const dismiss = () => {
    passing.notices = [];
    refresh();
  };
  return (
    passing.notices.length > 0 &&
    h(
      "div.notices",
      { role: "alert" },
      h(
        "div",
        {},
        passing.notices.map((text) => h("p", {}, text)),
      ),
      h("button", { onclick: dismiss }, "Dismiss"),
    )
  );
}

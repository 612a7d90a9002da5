// Views describe the page with `h`, and `patch` brings it up to date in place, so focus and typing survive.
// A string is only ever a text node: no view can turn a user's text into markup.

const EVENTS = ["onclick", "onchange", "oninput", "onkeydown", "onblur", "onsubmit", "ontoggle"];

/** `h("button.primary", {onclick}, "Go")`. Children may be nested lists; false, null and "" are left out. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = Object.assign(document.createElement(tag), { selector });
  const { class: more, chart, ...rest } = attributes ?? {};
  if (classes.length || more) node.className = [...classes, more || ""].join(" ").trim();
  if (chart) node.chart = chart;
  for (const [name, value] of Object.entries(rest)) {
    if (EVENTS.includes(name)) node[name] = value;
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

export function patch(parent, ...children) {
  const wanted = present(children);
  wanted.forEach((fresh, place) => {
    const here = parent.childNodes[place] ?? null;
    let old = here;
    while (old && identity(old) !== identity(fresh)) old = old.nextSibling;
    if (!old) return parent.insertBefore(fresh, here);
    // What lies between is dropped. Moving `old` up instead would cost it the focus.
    while (parent.childNodes[place] !== old) parent.childNodes[place].remove();
    update(old, fresh);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// A class given as an attribute is only a state, and the node stays the same when it changes.
const identity = (node) => `${node.selector} ${node.dataset?.id}`;

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const { value, checked } = fresh;
  const isBeingTyped = old.nodeName === "INPUT" && old.defaultValue === fresh.defaultValue;
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const each of fresh.attributes) {
    if (old.getAttribute(each.name) !== each.value) old.setAttribute(each.name, each.value);
  }
  for (const name of EVENTS) old[name] = fresh[name];
  if (fresh.chart)
    old.chart = fresh.chart; // charts.js draws its content
  else patch(old, [...fresh.childNodes]);
  if (old.matches("input, select") && !isBeingTyped) old.value = value;
  if (old.nodeName === "INPUT") old.checked = checked;
}

/** `choices` are pairs of a value and its label. */
export function select(label, choices, chosen, onchoose, more = {}) {
  return h(
    "select",
    { "aria-label": label, onchange: onchoose && ((event) => onchoose(event.target.value)), ...more },
    choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text)),
  );
}

/** A text field that is entered with Enter or by leaving it, and put back with Escape. */
export function field(label, value, onenter, more = {}) {
  const enter = ({ target }) => {
    const typed = target.value.trim();
    const isNew = typed && typed !== target.defaultValue;
    target.value = target.defaultValue;
    if (isNew) queueMicrotask(() => onenter(typed));
  };
  const onkeydown = (event) => {
    if (event.key === "Enter") enter(event);
    if (event.key === "Escape") event.target.value = event.target.defaultValue;
  };
  return h("input", { "aria-label": label, value, onkeydown, onblur: enter, autocomplete: "off", ...more });
}

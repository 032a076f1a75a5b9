// Building elements. Text only ever becomes text nodes, so nothing from a table can become markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `tag` may have classes, as in "p.notice.bad". A function among the attributes is a listener. */
export function element(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const made = document.createElement(name);
  if (classes.length) made.className = classes.join(" ");
  for (const [attribute, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(attribute, value);
    else if (value !== false && value != null) made.setAttribute(attribute, value === true ? "" : value);
  }
  made.append(...present(children));
  return made;
}

/** Replace the content. The keyboard's focus goes to the new control with the same `data-key`. */
export function redraw(parent, ...children) {
  const key = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  if (key) parent.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** The same, for a box that is there only while it has something to show. */
export function fill(parent, hasContent, ...children) {
  parent.hidden = !hasContent;
  redraw(parent, hasContent ? children : []);
}

export function chip(text, removal, remove, key = text) {
  const button = element("button.quiet", { type: "button", "aria-label": `${removal} ${text}`, "data-key": key, click: remove }, "✕");
  return element("li.chip", {}, element("bdi", {}, text), button);
}

export function tile(label, value, note = "", mood = "plain") {
  return element("div", {}, element("dt", {}, label), element("dd", {}, value), element(`dd.note.${mood}`, {}, note));
}

export const lines = (texts) => element("ul.lines", { tabindex: 0 }, texts.map((text) => element("li", {}, text)));

/** A header that begins with "#" is over numbers. */
export function grid(headers, rows) {
  const heads = headers.map((text) => element(text.startsWith("#") ? "th.num" : "th", {}, text.replace("#", "")));
  return element("table", {}, element("thead", {}, element("tr", {}, heads)), element("tbody", {}, rows));
}

export const option = (value, text, chosen) => element("option", { value, selected: value === chosen }, text);

/** The arrow keys step through a closed list, and each step is a change. Only Enter, or leaving it, takes one. */
export function onChosen(select, take) {
  let [taken, isStepping] = [select.value, false];
  const settle = () => {
    if (select.value === taken) return;
    taken = select.value;
    take(taken);
  };
  select.addEventListener("keydown", ({ key, altKey }) => {
    isStepping = !altKey && !["Enter", " ", "F4", "Tab"].includes(key);
    if (key === "Enter") settle();
    if (key === "Escape") select.value = taken;
  });
  for (const type of ["keyup", "pointerdown"]) select.addEventListener(type, () => (isStepping = false));
  select.addEventListener("change", () => isStepping || settle());
  select.addEventListener("blur", settle);
}

/** Resolves to the value of the button that closes the dialog, or to "". */
export function askInDialog(id) {
  const dialog = byId(id);
  dialog.returnValue = "";
  dialog.querySelector("form").onsubmit = (event) => {
    event.preventDefault();
    dialog.close(event.submitter.value);
  };
  // A double click that has opened it is no answer.
  dialog.onclick = (event) => event.detail < 2;
  dialog.onfocus = () => dialog.querySelector("[autofocus]").focus();
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue)));
}

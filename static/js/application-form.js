// Comforts on the application form. The server checks everything again.
const form = document.getElementById("application");

function showQuestionsThatApply() {
  for (const question of form.querySelectorAll("[data-only-if]")) {
    question.hidden = form.elements[question.dataset.onlyIf].value !== question.dataset.equals;
  }
}

let latestCheck = 0;
async function checkOffer() {
  const box = document.getElementById("offer-check");
  const body = new URLSearchParams({ csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
  for (const input of form.querySelectorAll("#offer input")) body.set(input.name, input.value);
  const thisCheck = ++latestCheck;
  const response = await fetch(box.dataset.url, { method: "POST", body });
  const html = await response.text();
  if (response.ok && !response.redirected && thisCheck === latestCheck) box.innerHTML = html;
}

let unsaved = false;
form.addEventListener("input", (event) => {
  unsaved = true;
  showQuestionsThatApply();
  if (event.target.closest("#offer")) checkOffer();
});
form.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
showQuestionsThatApply();

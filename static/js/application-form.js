// Comforts on the application form. The server checks everything again.
const form = document.getElementById("application");

function showQuestionsThatApply() {
  for (const question of form.querySelectorAll("[data-only-if]")) {
    question.hidden = form.elements[question.dataset.onlyIf].value !== question.dataset.equals;
  }
}

let unsaved = false;
form.addEventListener("input", () => {
  unsaved = true;
  showQuestionsThatApply();
});
form.addEventListener("submit", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
showQuestionsThatApply();

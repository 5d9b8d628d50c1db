// Comforts on the bid form. The server checks everything again.

export function setUpEntry() {
  const total = document.getElementById("total");
  if (!total) return;
  const { form } = total;
  const update = () => showTotal(total, [...form.querySelectorAll("[data-tranches]")]);
  form.addEventListener("input", update);
  // Scrolling the page must never change a quantity under the pointer.
  form.addEventListener("wheel", (event) => event.target.type === "number" && event.target.blur());
  update();
  hideSpareRows(form);
}

function showTotal(output, inputs) {
  const sum = inputs.reduce((tranches, input) => tranches + (Number(input.value) || 0), 0);
  const limit = Number(output.dataset.limit);
  const exact = "exact" in output.dataset;
  let remark = "";
  if (sum > limit) remark = ` · ${sum - limit} too many`;
  if (sum < limit) remark = ` · ${limit - sum} ${exact ? "still to price" : "given up"}`;
  output.textContent = `Total ${sum} of ${limit}${remark}`;
  output.classList.toggle("wrong", sum > limit || (exact && sum < limit));
}

function hideSpareRows(form) {
  const spare = [...form.querySelectorAll("[data-spare-row]")];
  const button = document.getElementById("more-rows");
  if (!spare.length) return;
  for (const row of spare) row.hidden = true;
  button.hidden = false;
  button.onclick = () => {
    const row = spare.shift();
    row.hidden = false;
    row.querySelector("input").focus();
    button.hidden = !spare.length;
  };
}

// What the person has typed or reviewed in a region but not confirmed, as text; "" if nothing.
export function typedIn(region) {
  const reviewed = region.querySelector("[data-unconfirmed]");
  if (reviewed) return reviewed.dataset.unconfirmed;
  const inputs = [...region.querySelectorAll("input[aria-label]")];
  if (inputs.every((input) => input.value === input.defaultValue)) return "";
  return inputs.filter((input) => input.value).map((input) => `${input.ariaLabel}: ${input.value}`).join(
    ", ",
  );
}

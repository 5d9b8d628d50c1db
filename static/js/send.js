// Posts a form without leaving the page, so that a failure leaves it as it was and says what to do.
import { element } from "./dom.js";
import { flash, note } from "./flashes.js";
import { fetchPage, IN_PLACE } from "./regions.js";

const SLOW_MS = 3000;
// Every such request can be repeated: a confirmation carries its own name.
const AGAIN = "It is safe to press the button again. If the problem continues, contact the help desk.";

const complaints = new WeakMap();

export function complain(form, ...words) {
  complaints.get(form)?.remove();
  if (!words.length) return;
  const shown = note("error", "");
  shown.append(...words);
  shown.dataset.complaint = "";
  complaints.set(form, shown);
  // A fresh copy of the page may have taken the form away, or be about to.
  if (!form.isConnected || form.closest("[data-live]:not(#panel)")) flash(shown);
  else (form.querySelector("footer") ?? form).prepend(shown);
  shown.scrollIntoView({ block: "nearest" });
}

// A page that asks about a warning needs a person, so the form is sent again in the ordinary way.
function sendOpenly(action, body) {
  const fields = [...body].map(([name, value]) => element("input", { type: "hidden", name, value }));
  document.body.appendChild(element("form", { method: "post", action }, ...fields)).submit();
}

function wordsOf(page) {
  const parts = [...page.querySelectorAll("main h1, main p")];
  const text = parts.length ? parts.map((part) => part.textContent).join(" – ") : page.body.textContent;
  return text.trim().slice(0, 500);
}

// Resolves to the answer's page and address, or to null once the person has been told why there is none.
// Unless it is a redirect, the answer must hold something that matches `expected`.
export async function send(form, submitter, expected) {
  if (form.ariaBusy === "true") return null;
  complain(form);
  form.ariaBusy = "true";
  // It is not given up, since it counts from when it reached the server.
  const slow = setTimeout(() => {
    form.ariaBusy = "false";
    complain(form, `Still waiting for the server. ${AGAIN}`);
  }, SLOW_MS);
  try {
    const body = new URLSearchParams(new FormData(form, submitter));
    const action = form.getAttribute("action") ?? location.href;
    const { response, page } = await fetchPage(action, { method: "POST", body, headers: IN_PLACE });
    if (response.status >= 500) throw new Error(response.statusText);
    if ([403, 404].includes(response.status) || new URL(response.url).pathname.startsWith("/accounts/")) {
      const reload = element("a", {
        href: "",
        onclick: (event) => (event.preventDefault(), location.reload()),
      });
      reload.append("Reload the page");
      complain(
        form,
        "Nothing was recorded: your sign-in has ended or changed. ",
        reload,
        "; what you typed is kept.",
      );
      return null;
    }
    complain(form);
    const address = response.redirected ? response.url : null;
    if ((address && response.ok) || page.querySelector(expected)) return { page, address };
    if (address) location.assign(address);
    else if (page.querySelector("[name=warned]")) sendOpenly(action, body);
    else complain(form, `The server refused this request, and nothing was recorded. ${wordsOf(page)}`);
    return null;
  } catch {
    complain(form, `The server did not respond, so do not assume that your request was recorded. ${AGAIN}`);
    return null;
  } finally {
    clearTimeout(slow);
    form.ariaBusy = "false";
  }
}

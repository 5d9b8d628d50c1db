// Posts a form without leaving the page, so that a failure leaves it as it was and says what to do.
import { element } from "./dom.js";
import { note } from "./flashes.js";
import { IN_PLACE, parse } from "./regions.js";

const SLOW_MS = 3000;
// Every such request can be repeated: a confirmation carries its own name.
const AGAIN = "Pressing the button again is safe. If this goes on, contact the help desk.";

export function complain(form, ...words) {
  form.querySelector("[data-complaint]")?.remove();
  if (!words.length) return;
  const shown = note("error", "");
  shown.append(...words);
  shown.dataset.complaint = "";
  (form.querySelector("footer") ?? form).prepend(shown);
  shown.scrollIntoView({ block: "nearest" });
}

// Resolves to the answer's page and address, or to null once the person has been told that there is none.
export async function send(form, submitter) {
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
    const response = await fetch(form.getAttribute("action") ?? location.href, {
      method: "POST",
      body,
      headers: IN_PLACE,
    });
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
    return { page: parse(await response.text()), address: response.redirected ? response.url : null };
  } catch {
    complain(form, `No answer came from the server, so do not count on this having been taken. ${AGAIN}`);
    return null;
  } finally {
    clearTimeout(slow);
    form.ariaBusy = "false";
  }
}

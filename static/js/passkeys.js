// allauth's script talks to the device and sends the form. This says what went wrong, which it only logs.
const note = document.getElementById("passkey-problem");

function explain(error) {
  if (!globalThis.PublicKeyCredential) {
    return "This browser cannot use passkeys here. They need an https address.";
  }
  if (error?.name === "SecurityError") {
    return "Passkeys need the site's name in the address bar, not its IP address.";
  }
  if (error?.name === "InvalidStateError") return "This device already holds one of your passkeys.";
  if (error?.name === "NotAllowedError") {
    return "No passkey was used. The request was canceled or timed out, or the passkey is not on this device.";
  }
  return "The passkey could not be used. Wait a minute and try again, or use another sign-in method.";
}

document.addEventListener("allauth.error", (event) => {
  event.preventDefault();
  note.textContent = explain(event.detail.exception);
  note.hidden = false;
});

// Enter presses the button, but the form must wait for the device's answer.
document.querySelector("[name=credential]").form.addEventListener(
  "submit",
  (event) => event.preventDefault(),
);

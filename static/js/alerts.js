// An optional sound or browser notice: a round opens, is about to end with no bid confirmed, or its bid is replaced.
import { byId } from "./dom.js";
import { isChosen, offerChoice } from "./memory.js";

const WARNING_SECONDS = 60;
let before = null;

export function setUpAlerts() {
  byId("alerts")?.removeAttribute("hidden");
  offerChoice("alert-sound", false, () => (beep(), true));
  offerChoice(
    "alert-notice",
    false,
    async () => (await globalThis.Notification?.requestPermission()) === "granted",
  );
}

export function alertOn(now) {
  if (before && now.state === "open") {
    if (before.state !== "open" || before.round !== now.round) {
      raise(`${now.name} is open.`);
    } else if (now.needsBid && now.seconds < WARNING_SECONDS && before.seconds >= WARNING_SECONDS) {
      raise(`${now.name} ends in under a minute, and your bid is not confirmed.`);
    }
  }
  if (before && now.replacement && now.replacement !== before.replacement) raise(now.replacement);
  before = now;
}

function raise(text) {
  if (isChosen("alert-sound")) beep();
  if (isChosen("alert-notice") && globalThis.Notification?.permission === "granted") {
    new Notification("Tickdown", { body: text, tag: "round" });
  }
}

function beep() {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 880 });
  tone.connect(new GainNode(audio, { gain: 0.15 })).connect(audio.destination);
  tone.onended = () => audio.close();
  tone.start();
  tone.stop(audio.currentTime + 0.35);
}

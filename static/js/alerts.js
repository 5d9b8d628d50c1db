// An optional sound or browser notice, when a round opens and when it is about to end with no bid.

const WARNING_SECONDS = 60;
const KINDS = ["alert-sound", "alert-notice"];
const isOn = (kind) => localStorage.getItem(kind) === "on";
let before = null;

export function setUpAlerts() {
  const section = document.getElementById("alerts");
  if (!section) return;
  section.hidden = false;
  for (const kind of KINDS) {
    const box = document.getElementById(kind);
    box.checked = isOn(kind);
    box.onchange = async () => {
      if (box.checked && kind === "alert-notice") {
        box.checked = (await window.Notification?.requestPermission()) === "granted";
      }
      if (box.checked && kind === "alert-sound") beep();
      localStorage.setItem(kind, box.checked ? "on" : "off");
    };
  }
}

export function alertOn(now) {
  if (before && now.state === "open") {
    if (before.state !== "open" || before.round !== now.round) {
      raise(`Round ${now.round} is open.`);
    } else if (now.needsBid && now.seconds < WARNING_SECONDS && before.seconds >= WARNING_SECONDS) {
      raise(`Round ${now.round} ends in under a minute, and you have no confirmed bid.`);
    }
  }
  before = now;
}

function raise(text) {
  if (isOn("alert-sound")) beep();
  if (isOn("alert-notice") && window.Notification?.permission === "granted") {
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

// One live stream for the whole browser. Over HTTP/1.1 it has six connections to a site, and a stream keeps one.
// The tab last looked at holds the stream and passes on what it hears; a tab that hears nothing polls.

const RETRY_MS = 3000;
// The server speaks every two seconds.
const SILENCE_MS = 4500;
const tabs = new BroadcastChannel("live");
let heardAt = -Infinity;

export const isHeard = () => performance.now() - heardAt < SILENCE_MS;

export function follow(events, onChange) {
  let holds = false;
  let waiting = null;

  function hear({ address, kind }) {
    if (address !== events) return;
    heardAt = kind === "lost" ? -Infinity : performance.now();
    if (kind !== "alive") onChange();
  }

  function say(kind) {
    tabs.postMessage({ address: events, kind });
    hear({ address: events, kind });
  }

  async function hold(steal) {
    let stream, retry;
    const listen = () => {
      holds = true;
      stream = new EventSource(events);
      stream.onopen = stream.onmessage = () => say("changed");
      stream.addEventListener("alive", () => say("alive"));
      stream.onerror = () => {
        say("lost");
        if (stream.readyState === EventSource.CLOSED) retry = setTimeout(listen, RETRY_MS);
      };
    };
    waiting?.abort();
    waiting = new AbortController();
    // The lock is kept until the tab closes or another takes it.
    const request = navigator.locks.request(
      "stream",
      steal ? { steal } : { signal: waiting.signal },
      () => new Promise(listen),
    );
    await request.catch(() => {});
    if (!stream) return;
    holds = false;
    stream.close();
    clearTimeout(retry);
    hold(false);
  }

  tabs.onmessage = ({ data }) => hear(data);
  // There are no locks on a plain http address other than loopback, so every tab polls there.
  if (!navigator.locks) return;
  addEventListener("focus", () => holds || isHeard() || hold(true));
  hold(!document.hidden);
}

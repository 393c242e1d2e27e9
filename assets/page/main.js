// Leads from the address bar to the right view.
import { Problem, hasEnded, reason } from "./api.js";
import { setClock } from "./clock.js";
import { $, show } from "./dom.js";
import { gate } from "./gate.js";
import { findToken, identify } from "./link.js";
import { opened } from "./opened.js";
import { bind, peek, read, sweep } from "./share.js";
import { enrol, forget, load } from "./store.js";

let visit = new AbortController();

/** Starts afresh. It also runs when the local clock claims that time is up, for the server to decide. */
async function start() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  show("loading");
  /** @type {Device | undefined} */
  let device;
  try {
    if (!isSecureContext) throw new Problem("insecure");
    if (!AbortSignal.any) throw new Problem("old_browser");
    const token = findToken(location.href);
    const handle = /^#opened\/(\w+)/.exec(location.hash)?.[1];
    if (!token && !handle) throw new Problem("incomplete");
    const share = (device = token ? await enrol(await identify(token)) : await load(`${handle}`));
    if (!share) throw new Problem(history.state ?? "no_key");
    const reopening = !!share.recordKey;
    let mine = share;
    if (token && !reopening) {
      const glimpse = await peek(share);
      signal.throwIfAborted();
      setClock(glimpse.now);
      /** @param {string} passphrase */
      const open = (passphrase) => bind(share, token, passphrase);
      sweep(share.handle).catch(() => {});
      // Bound without the Record Key: the first reply was lost.
      device = mine = await (glimpse.bound && !glimpse.passphrase ? open("") : gate(glimpse, signal, start, open));
    }
    signal.throwIfAborted();
    history.replaceState(null, "", `${location.pathname}#opened/${share.handle}`);
    const content = await read(mine, !reopening);
    signal.throwIfAborted();
    if (reopening) sweep(share.handle).catch(() => {});
    await opened(mine, content, signal, start);
  } catch (error) {
    if (signal.aborted) return;
    visit.abort();
    const id = reason(error);
    const over = hasEnded(error) || id === "destroyed";
    explain(id);
    if (over) history.replaceState(id, "");
    if (device && (over || (!device.recordKey && ["other_device", "unknown"].includes(id)))) await forget(device);
    sweep(device?.handle).catch(() => {});
  }
}

/** @param {string} id */
function explain(id) {
  const view = show(id);
  $(".retry", view)?.addEventListener("click", start);
  $("form", view)?.addEventListener("submit", (event) => {
    event.preventDefault();
    const token = findToken($("input", view).value);
    if (token) location.hash = token;
    else $("[role=alert]", view).textContent = "That is not a whole link either. Ask the sender for it again.";
  });
}

addEventListener("hashchange", start);
start();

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
    if (token) device = await enrol(await identify(token));
    else if (handle) device = await load(handle);
    sweep(device?.handle).catch(() => {});
    if (!device) throw new Problem(handle ? (history.state ?? "no_key") : "incomplete");
    const reopening = !!device.recordKey;
    if (token && !reopening) device = await claim(device, token, signal);
    signal.throwIfAborted();
    history.replaceState(null, "", `${location.pathname}#opened/${device.handle}`);
    const content = await read(device, !reopening);
    signal.throwIfAborted();
    await opened(device, content, signal, start);
  } catch (error) {
    if (signal.aborted) return;
    visit.abort();
    const id = reason(error);
    explain(id);
    if (hasEnded(error)) history.replaceState(id, ""); // for a reload
    const useless = hasEnded(error) || (!device?.recordKey && ["other_device", "unknown"].includes(id));
    if (device && useless) await forget(device);
  }
}

/** @param {Device} device @param {string} token @param {AbortSignal} signal */
async function claim(device, token, signal) {
  const glimpse = await peek(device);
  /** @param {string} passphrase */
  const open = (passphrase) => bind(device, token, passphrase);
  if (glimpse.bound) {
    // The first reply was lost. If the token does not unwrap the key, a passphrase does.
    try {
      return await open("");
    } catch (error) {
      if (reason(error) !== "damaged") throw error;
      glimpse.passphrase = true;
    }
  }
  signal.throwIfAborted();
  setClock(glimpse.now);
  return gate(glimpse, signal, start, open);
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

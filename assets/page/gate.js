// The view before opening. Only its button binds the link.
import { Problem, reason, willPass } from "./api.js";
import { duration, latest, moment } from "./clock.js";
import { $, every, setText, show } from "./dom.js";

/**
 * @param {Glimpse} glimpse @param {AbortSignal} signal @param {() => void} overdue
 * @param {(passphrase: string) => Promise<Device>} open @returns {Promise<Device>}
 */
export function gate({ expiresOn, fromOpen, bound, passphrase, triesLeft }, signal, overdue, open) {
  const view = show("gate");
  const [box, input, button, alert] = [".passphrase", "input", ".primary", "[role=alert]"].map((name) => $(name, view));
  /** @param {number} [n] */
  const count = (n) => n && setText($("#tries", view), `${n} ${n > 1 ? "tries" : "try"} left`);
  count(triesLeft);
  $("[type=button]", view).onclick = (event) => {
    input.type = input.type === "text" ? "password" : "text";
    /** @type {Element} */ (event.target).textContent = input.type === "text" ? "Hide" : "Show";
  };
  if (!passphrase) box.remove();
  const restarts = fromOpen && !bound;
  every(1000, signal, () => {
    if (button.ariaDisabled) return;
    const left = expiresOn - latest();
    if (left <= 0) return overdue();
    const until = `${restarts ? "Open it by" : "Available until"} ${moment(expiresOn)}.`;
    setText($(".until", view), restarts ? `${until} You then have ${duration(fromOpen)} to use it.` : until);
    setText($("[role=timer]", view), `${duration(left)} left${restarts ? " to open it" : ""}`);
  });
  return new Promise((resolve, reject) => {
    $("form", view).onsubmit = async (event) => {
      event.preventDefault();
      if (button.ariaDisabled) return;
      Object.assign(button, { ariaDisabled: "true", textContent: "Opening…" });
      alert.textContent = "";
      try {
        return resolve(await open(input.value));
      } catch (error) {
        if (error instanceof Problem && reason(error).startsWith("passphrase")) {
          count(error.triesLeft);
          alert.textContent = "That is not right. Check capitals, spaces and hyphens.";
          input.ariaInvalid = "true";
          input.select();
        } else if (willPass(error)) alert.textContent = "The server did not answer. Nothing is lost: try again in a moment.";
        else return reject(error);
      }
      Object.assign(button, { ariaDisabled: null, textContent: "Open" });
    };
  });
}

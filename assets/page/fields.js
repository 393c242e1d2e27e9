// A record's fields on screen.
import { latest } from "./clock.js";
import { $, announce, copyOf, every, setText } from "./dom.js";
import { rows } from "./rows.js";
import { parseTotp, totpCode } from "./totp.js";

/** @param {Json} record @param {AbortSignal} signal stops the one-time codes */
export const fieldViews = (record, signal) =>
  rows(record).flatMap((row) => {
    const totp = parseTotp(row.text);
    if (!totp) return fieldView(row);
    const code = { ...row, format: "totp", secret: false };
    const view = fieldView({ ...code, text: "" }, () => code.text);
    every(1000, signal, async () => {
      const now = latest();
      setText($(".value", view), (code.text = await totpCode(totp, now)));
      setText($("small", view), `changes in ${totp.period - (Math.floor(now / 1000) % totp.period)} s`);
    });
    return [view, fieldView({ ...row, label: row.label + " · setup key" })];
  });

/** A secret is in the document only while it is shown. @param {Row} row */
function fieldView({ label, text, format, secret }, current = () => text) {
  const view = copyOf("field");
  const [value, reveal, copy, note] = [".value", ".reveal", ".copy", "small"].map((name) => $(name, view));
  $("dt", view).textContent = label;
  view.className += ` ${format} ${secret ? "secret" : ""}`;
  let shown = !secret;
  const draw = () => {
    value.textContent = shown ? text : "••••••••••";
    value.ariaHidden = `${!shown}`;
    reveal.textContent = shown ? "Hide" : "Show";
    reveal.ariaLabel = `${reveal.textContent} ${label}`;
  };
  draw();
  if (format === "url" && /^https?:\/\/[^\s\p{C}]+$/iu.test(text)) {
    const link = Object.assign(document.createElement("a"), { href: text, target: "_blank", rel: "noreferrer" });
    link.append(text);
    value.replaceChildren(link);
  }
  reveal.hidden = !secret;
  reveal.onclick = () => {
    shown = !shown;
    draw();
  };
  copy.ariaLabel = "Copy " + label;
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(current());
      note.textContent = "";
      view.classList.remove("failed");
      copy.textContent = "Copied";
      announce(label + " copied");
      setTimeout(() => (copy.textContent = "Copy"), 2000);
    } catch {
      view.classList.add("failed");
      announce((note.textContent = "The browser refused to copy. Select the value and copy it yourself."));
    }
  };
  return view;
}

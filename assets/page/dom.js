// Templates and focus. A share's text only ever becomes text nodes.

/** @param {string} selector @param {ParentNode} root @returns {HTMLInputElement} */
export const $ = (selector, root = document) => /** @type {Json} */ (root.querySelector(selector));

/** Copies a template of index.html. @param {string} id @returns {HTMLElement} */
export const copyOf = (id) => /** @type {Json} */ ($("#" + id)).content.firstElementChild.cloneNode(true);

/** Replaces the whole view, and moves the focus to its start. @param {string} id */
export function show(id) {
  const view = copyOf(id);
  const heading = $("h1", view);
  $("main").replaceChildren(view);
  $("main").dataset.view = id;
  document.title = (heading.textContent || "Shared with you") + " · oneshare";
  announce("");
  heading.tabIndex = -1;
  heading.focus();
  return view;
}

/** Tells a screen reader. @param {string} text */
export function announce(text) {
  $("#live").textContent = text;
}

/** Leaves equal text alone, which keeps a selection and spares screen readers. @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Runs work now, on a timer and when the tab returns. @param {number} ms @param {AbortSignal} signal @param {() => unknown} work */
export function every(ms, signal, work) {
  if (signal.aborted) return;
  const timer = setInterval(work, ms);
  signal.addEventListener("abort", () => clearInterval(timer));
  document.addEventListener("visibilitychange", work, { signal });
  work();
}

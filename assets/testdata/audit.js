// Evaluates to a list of what would hinder a reader of the page, one a line.
(() => {
  /** @param {string} selector */
  const visible = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());

  /** WCAG's relative luminance. @param {string} colour as rgb(r, g, b) */
  function luminance(colour) {
    const [r, g, b] = colour.match(/\d+/g).map((c) => (c <= 10 ? c / 255 / 12.92 : ((c / 255 + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }

  /** @param {Element} element @returns {string} */
  function background(element) {
    const colour = getComputedStyle(element).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? background(element.parentElement) : colour;
  }

  const faults = [];
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("it scrolls sideways");
  if (visible("h1").length !== 1) faults.push("it has no single heading");
  if (document.activeElement === document.body) faults.push("the focus is lost");
  for (const e of visible("button, input")) {
    if (!(e.ariaLabel || e.textContent || e.labels.length)) faults.push("no name: " + e.outerHTML);
    if (Math.min(e.offsetWidth, e.offsetHeight) < 44) faults.push("small for a finger: " + e.outerHTML);
  }
  for (const e of visible("body *").filter((e) => [...e.childNodes].some((node) => node.data?.trim()))) {
    const [dark, light] = [getComputedStyle(e).color, background(e)].map(luminance).sort((a, b) => a - b);
    if ((light + 0.05) / (dark + 0.05) < 4.5) faults.push("faint: " + e.outerHTML);
  }
  return faults.join("\n");
})();

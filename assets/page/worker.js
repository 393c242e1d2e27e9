// A service worker that turns a stream from the page into a download. It has no keys.

/** @type {Map<string, () => Response>} */
const waiting = new Map();

addEventListener("message", ({ data, ports: [port] }) => {
  if (!data) return;
  waiting.set(data.url, () => {
    waiting.delete(data.url);
    port.postMessage("started");
    const name = encodeURIComponent(data.name).replace(/['()*]/g, (c) => "%" + c.charCodeAt(0).toString(16));
    return new Response(data.readable, {
      headers: {
        "Content-Type": "application/octet-stream",
        "Content-Disposition": "attachment; filename*=UTF-8''" + name,
        "Content-Length": data.size,
        "X-Content-Type-Options": "nosniff",
      },
    });
  });
  port.postMessage("ready");
});

addEventListener("fetch", (/** @type {Json} */ event) => {
  event.respondWith(waiting.get(event.request.url)?.() ?? new Response(null, { status: 204 }));
});

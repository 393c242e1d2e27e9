// A file on screen: download, pause, resume and cancel.
import { Problem } from "./api.js";
import { $, announce, copyOf, setText } from "./dom.js";
import { createFile } from "./save.js";
import { segments } from "./segments.js";
import { read } from "./share.js";

/** @type {Record<string, string>} */
const failures = {
  damaged: "The file is damaged or incomplete, so nothing was saved. Ask the sender to share it again.",
  removed: "The sender has removed this file.",
  too_large: "This browser can save up to 256 MiB here. Ask for a new link, and open it in Chrome or Edge, or with oneshare open.",
};

/** @param {number} size */
function sizeText(size) {
  const power = Math.min(3, Math.floor(Math.log2(size || 1) / 10));
  return `${+(size / 1024 ** power).toFixed(1)} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

/** @param {Device} device @param {SharedFile} file @param {AbortSignal} ended */
export function fileView(device, file, ended) {
  const view = copyOf("file");
  const [button, cancel, note, bar] = ["button", ".cancel", "small", "progress"].map((name) => $(name, view));
  const size = sizeText(file.size);
  $(".value", view).textContent = file.name;
  cancel.ariaLabel = "Cancel " + file.name;

  /** @param {string} action @param {() => unknown} onclick @param {string} [state] */
  function offer(action, onclick, state) {
    Object.assign(button, { textContent: action, ariaLabel: `${action} ${file.name}`, onclick });
    if (document.activeElement === cancel) button.focus();
    cancel.hidden = bar.hidden = onclick === download;
    note.textContent = state ? `${size} · ${state}` : size;
    if (state) announce(`${file.name}: ${state}`);
  }

  async function download() {
    const job = new AbortController();
    const stopped = AbortSignal.any([job.signal, ended]);
    let run = new AbortController();
    let resumed = Promise.resolve();
    const start = () => offer("Pause", () => pause("Paused"), "Downloading");
    /** @param {string} state */
    function pause(state) {
      run.abort();
      resumed = new Promise((resolve) => {
        const resume = () => {
          run = new AbortController();
          start();
          resolve();
        };
        offer("Resume", resume, state);
      });
    }
    /** @param {string} state */
    function finish(state) {
      if (!stopped.aborted) offer("Download", download, state);
      job.abort();
    }
    /** @type {Transfer} */
    const transfer = {
      async running() {
        await resumed;
        stopped.throwIfAborted();
        return AbortSignal.any([run.signal, stopped]);
      },
      async ticket() {
        const fresh = (await read(device, true)).files.find(({ uid }) => uid === file.uid);
        if (!fresh) throw new Problem("removed");
        return fresh.ticket;
      },
      progress(fraction) {
        const percent = `${Math.min(100, Math.floor(fraction * 100))}`;
        if (stopped.aborted || run.signal.aborted) return;
        bar.value = percent;
        setText(note, `${size} · ${percent}%`);
      },
      stalled: () => pause("The connection was lost. Resume when it is back."),
    };
    bar.value = "0";
    view.classList.remove("failed");
    cancel.onclick = () => finish("Cancelled");
    addEventListener("beforeunload", (event) => event.preventDefault(), { signal: stopped });
    start();
    try {
      const source = segments(file, transfer);
      const plain = new ReadableStream({
        async pull(stream) {
          const { done, value } = await source.next();
          if (done) stream.close();
          else stream.enqueue(value);
        },
      });
      await plain.pipeTo(await createFile(file, stopped), { signal: stopped });
      finish("Saved");
    } catch (error) {
      if (!stopped.aborted) view.classList.add("failed");
      finish((error instanceof Problem && failures[error.message]) || "The download stopped, and nothing was saved.");
    }
  }

  offer("Download", download);
  return view;
}

// The library in its worker, as a function that can be cancelled.

/* exported Engine, Interruption */

/** The work has ended without an answer, and its worker is gone. */
class Interruption extends Error {
  /**
   * @param {"cancel" | "trap"} kind
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

class Engine {
  /**
   * @param {string} packed The module, gzipped and in Base64.
   * @param {string} script That of the worker.
   * @param {(progress: Progress) => void} onProgress
   */
  constructor(packed, script, onProgress) {
    this.module = Engine.compile(packed);
    this.script = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
    this.onProgress = onProgress;
    /** @type {Worker | null} */
    this.worker = null;
    /** @type {((interruption: Interruption) => void) | null} */
    this.abandon = null;
  }

  /** @param {string} packed */
  static async compile(packed) {
    const characters = atob(packed);
    const bytes = new Uint8Array(characters.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
    const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
  }

  /**
   * It cancels the request before it, if that is still at work.
   * @template {keyof Results} Job
   * @param {{job: Job, name?: string, options?: object, target?: object}} request
   * @param {Uint8Array} file
   * @returns {Promise<Answer<Results[Job]>>}
   */
  async ask(request, file = new Uint8Array()) {
    const module = await this.module;
    this.cancel();
    const worker = (this.worker ??= new Worker(this.script));
    return new Promise((resolve, reject) => {
      let panic = "";
      this.abandon = reject;
      worker.onerror = event => this.end(new Interruption("trap", event.message || "the worker could not start"));
      worker.onmessage = ({ data: { kind, text } }) => {
        if (kind === "progress") this.onProgress(JSON.parse(text));
        if (kind === "panic") panic = text;
        // After a trap the module's memory is in no known state.
        if (kind === "trap") this.end(new Interruption("trap", panic || text));
        if (kind === "answer") {
          this.abandon = null;
          resolve(JSON.parse(text));
        }
      };
      worker.postMessage({ module, json: JSON.stringify(request), file });
    });
  }

  cancel() {
    if (this.abandon) this.end(new Interruption("cancel", "cancelled"));
  }

  /** @param {Interruption} interruption */
  end(interruption) {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    this.abandon?.(interruption);
    this.worker = this.abandon = null;
  }
}

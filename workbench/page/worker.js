// Runs the library away from the page, which ends this worker to cancel. `src/host.rs` is the other side.

"use strict";

/** In the order of `Message` there. */
const MESSAGES = ["answer", "progress", "panic"];

/** @type {{memory: WebAssembly.Memory, room_for(length: number): number, answer(jsonLength: number): void} | null} */
let library = null;

/**
 * Addresses beyond 2 GiB arrive as negative numbers.
 * @param {number} start
 * @param {number} length
 */
function bytesAt(start, length) {
  return new Uint8Array(library?.memory.buffer ?? new ArrayBuffer(0), start >>> 0, length >>> 0);
}

const host = {
  milliseconds: () => performance.now(),
  /** @type {(kind: number, start: number, length: number) => void} */
  tell: (kind, start, length) => postMessage({ kind: MESSAGES[kind], text: new TextDecoder().decode(bytesAt(start, length)) }),
};

/** @param {MessageEvent<{module: WebAssembly.Module, json: string, file: Uint8Array}>} event */
onmessage = async ({ data: { module, json, file } }) => {
  try {
    library ??= /** @type {NonNullable<typeof library>} */ ((await WebAssembly.instantiate(module, { host })).exports);
    const request = new TextEncoder().encode(json);
    const start = library.room_for(request.length + file.length);
    const room = bytesAt(start, request.length + file.length);
    room.set(request);
    room.set(file, request.length);
    library.answer(request.length);
  } catch (error) {
    postMessage({ kind: "trap", text: String(error) });
  }
};

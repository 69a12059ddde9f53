/** @import { Frame } from "../../lib/types.js" */
import { withQuery } from "../../lib/address.js";
import { every } from "../../lib/time.js";

/** Milliseconds before a stream that broke is opened again. */
const reconnectPause = 2000;

/**
 * Reports each new frame while the page is in view. Frames that pass meanwhile are
 * not caught up on: only the latest matters here.
 * @param {string | undefined} station
 * @param {AbortSignal} signal
 * @param {(frame: Frame) => void} report
 */
export function watchFrames(station, signal, report) {
	/** @type {EventSource | undefined} */
	let source;
	function close() {
		source?.close();
		source = undefined;
	}
	function open() {
		if (source || signal.aborted) return;
		source = new EventSource(withQuery("/v1/events", { of: "frames", station }));
		source.addEventListener("frame", (event) => report(JSON.parse(event.data)));
		source.addEventListener("error", close);
	}
	// A browser allows six connections to a server over HTTP/1.1, so hidden tabs give theirs up.
	document.addEventListener("visibilitychange", () => (document.hidden ? close() : open()), { signal });
	signal.addEventListener("abort", close);
	every(reconnectPause, signal, open);
	open();
}

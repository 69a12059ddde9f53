/** Milliseconds by which the server's clock leads this device's. A tablet on a closed network may be hours off. */
let lead = 0;

/** A Date header counts whole seconds and arrives late, so a smaller difference means nothing. */
const tolerance = 3000;

/** @param {number} time */
export function setServerTime(time) {
	if (Math.abs(time - now()) > tolerance) lead = time - Date.now();
}

/** The server's time, in milliseconds. */
export function now() {
	return Date.now() + lead;
}

/**
 * @param {number} milliseconds
 * @returns {Promise<void>}
 */
export function sleep(milliseconds) {
	return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * Returns a trigger for a task that never overlaps itself and rests between runs.
 * Triggers that come meanwhile cause one more run. The task must not throw.
 * @param {() => Promise<void>} task
 * @param {number} rest In milliseconds.
 */
export function coalesce(task, rest) {
	let running = false;
	let wanted = false;
	return async () => {
		wanted = true;
		if (running) return;
		running = true;
		try {
			while (wanted) {
				wanted = false;
				await task();
				await sleep(rest);
			}
		} finally {
			running = false;
		}
	};
}

/**
 * Repeats a task while the page is open and in view.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @param {() => unknown} task
 */
export function every(milliseconds, signal, task) {
	const timer = setInterval(() => {
		if (signal.aborted) clearInterval(timer);
		else if (!document.hidden) task();
	}, milliseconds);
}

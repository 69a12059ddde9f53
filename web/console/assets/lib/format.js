import { now } from "./time.js";

const dayAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium", hourCycle: "h23" });
const minutes = new Intl.DateTimeFormat(undefined, { timeStyle: "short", hourCycle: "h23" });

/** @param {string} time */
export const dateTime = (time) => dayAndTime.format(new Date(time));

/** @param {number} time */
export const clock = (time) => minutes.format(time);

/** @param {string} time */
export function ago(time) {
	const seconds = (now() - Date.parse(time)) / 1000;
	if (seconds < 3) return "just now";
	if (seconds < 60) return `${Math.floor(seconds)} s ago`;
	if (seconds < 3600) return `${Math.floor(seconds / 60)} min ago`;
	if (seconds < 86400) return `${Math.floor(seconds / 3600)} h ago`;
	return dateTime(time);
}

/** @param {number | string} n A string may exceed 2^53. */
export const count = (n) => BigInt(n).toLocaleString();

/**
 * @param {number} n
 * @param {string} noun
 */
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/**
 * Rounds down, so that a line with a no-read never shows 100 %.
 * @param {number} share
 */
export const percent = (share) => `${Math.floor(share * 1000 + 1e-9) / 10}\u00a0%`;

/** @param {number} ms */
export const milliseconds = (ms) => `${ms.toFixed(ms < 10 ? 1 : 0)}\u00a0ms`;

/** @param {number} mean From 0 for F to 4 for A. */
const gradeLetter = (mean) => "FDCBA"[Math.round(mean)];

/** @param {number} mean */
export const meanGrade = (mean) => `${gradeLetter(mean)}\u00a0(${mean.toFixed(1)})`;

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {(string | false | undefined)[]} parts */
export const dotted = (...parts) => parts.filter(Boolean).join(" · ");

/**
 * Splits a typed list of IDs and ranges.
 * @param {string} text
 */
export function idList(text) {
	return text
		.replace(/[ \t]*[-–][ \t]*/g, "-")
		.split(/[\s,;]+/)
		.filter(Boolean);
}

/** @import { Frame, Mark, Measure } from "../lib/types.js" */
import { h } from "../lib/dom.js";
import { capital, milliseconds } from "../lib/format.js";
import { facts, muted, notice, row, stack } from "./blocks.js";
import { partLink, verdictBadge } from "./verdict.js";

/** @param {string} grade */
export const gradeChip = (grade) => h("span", { class: `grade grade-${grade}` }, grade);

/**
 * All that a frame's reading tells beyond its verdict.
 * @param {Frame} frame
 */
export function readingDetails(frame) {
	return stack(
		frame.no_read && notice("plain", frame.no_read.advice),
		frame.marks.map((mark) => markDetails(mark, frame.marks.length > 1)),
		muted(`${frame.width} × ${frame.height} pixels, searched in ${milliseconds(frame.ms)}.`),
	);
}

/**
 * @param {Mark} mark
 * @param {boolean} named
 */
function markDetails(mark, named) {
	/** @type {[string, Measure][]} */
	const measures = [
		["Contrast", mark.quality.contrast],
		["Modulation", mark.quality.modulation],
		["Unused correction", mark.quality.unused_correction],
		["Axial non-uniformity", mark.quality.axial_nonuniformity],
		["Grid non-uniformity", mark.quality.grid_nonuniformity],
	];
	return stack(
		named && row(partLink(mark.id), verdictBadge(mark.verdict)),
		facts([
			["Profile", mark.mirrored ? `${mark.profile}, mirrored` : mark.profile],
			["Pitch", `${mark.pitch.toFixed(1)} px`],
			["Angle", `${Math.round(mark.angle) % 360}°`],
			["Dots", capital(mark.polarity)],
			["Corrected", String(mark.corrected)],
			["Not seen", String(mark.erased)],
		]),
		h(
			"ul",
			{ class: "measures", "aria-label": "Parts of the grade" },
			measures.map(([name, { value, grade }]) => h("li", {}, h("span", {}, name), value.toFixed(2), gradeChip(grade))),
		),
	);
}

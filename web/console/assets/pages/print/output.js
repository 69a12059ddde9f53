/**
 * @import { Printer } from "../../lib/types.js"
 * @import { Option } from "./options.js"
 */
import { h } from "../../lib/dom.js";
import { row, stack } from "../../ui/blocks.js";
import { field, fields, input, select, ticked } from "../../ui/form.js";
import { formats, options } from "./options.js";

/**
 * @typedef {object} Output
 * @property {string} format
 * @property {Printer} [printer]
 * @property {Record<string, string>} settings Only those that apply to the format.
 */

/** The device remembers the last settings, so that a reprint matches the first print. */
const storageKey = "dotmark.print.v1";

/** @returns {Record<string, string>} */
function recall() {
	try {
		return JSON.parse(localStorage.getItem(storageKey) ?? "{}") ?? {};
	} catch {
		return {}; // Storage is blocked or holds something else.
	}
}

/** @param {Record<string, string>} values */
function remember(values) {
	try {
		localStorage.setItem(storageKey, JSON.stringify(values));
	} catch {
		// Printing works without it.
	}
}

/**
 * The controls for where labels go and how they look.
 * @param {Printer[]} printers
 */
export function outputFields(printers) {
	const saved = recall();
	/** @type {[string, string][]} */
	const devices = printers.map(({ name, dpi }) => [`printer ${name}`, `Printer ${name}, ${dpi} dpi`]);
	const target = select([...devices, ...formats], saved.target);
	const controls = options.map((option) => ({ option, ...control(option, saved[option.name]) }));

	/** @returns {Output} */
	function value() {
		const printer = printers[target.selectedIndex];
		const format = printer ? "zpl" : target.value;
		const tool = format === "gcode" && controls.find(({ option }) => option.name === "tool")?.text();
		/** @type {Record<string, string>} */
		const settings = {};
		for (const { option, element, text } of controls) {
			const applies = (option.formats?.includes(format) ?? true) && (!tool || (option.tools?.includes(tool) ?? true));
			element.hidden = !applies || (option.name === "dpi" && Boolean(printer));
			if (!element.hidden && text())
				settings[option.name] = /^[\d.x]+$/.test(text()) ? text() + (option.unit ?? "") : text();
		}
		return { format, printer, settings };
	}

	/** @param {(option: Option) => unknown} wanted */
	const group = (wanted) => controls.filter(({ option }) => wanted(option)).map(({ element }) => element);
	// Settings from an earlier visit must not act unseen.
	const open = options.some(({ common, name }) => !common && saved[name]);
	const element = stack(
		field("Send to", target),
		fields(group((option) => option.common && !option.ticked)),
		row(group((option) => option.ticked)),
		h("details", { open }, h("summary", {}, "More settings"), fields(group((option) => !option.common))),
	);
	element.addEventListener("input", () => {
		remember({
			target: target.value,
			...Object.fromEntries(controls.map(({ option, text }) => [option.name, text()])),
		});
	});
	return { element, value };
}

/**
 * @param {Option} option
 * @param {string} [value]
 */
function control({ label, placeholder, hint, choices, ticked: whenTicked }, value) {
	if (whenTicked) {
		const box = h("input", { type: "checkbox", checked: Boolean(value) });
		return { element: ticked(label, box), text: () => (box.checked ? whenTicked : "") };
	}
	const box = choices ? select(choices, value) : input({ placeholder, value });
	return { element: field(label, box, hint), text: () => box.value.trim() };
}

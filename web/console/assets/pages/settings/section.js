/**
 * @import { IconName } from "../../ui/icons.js"
 * @import { Columns } from "../../ui/table.js"
 */
import { h } from "../../lib/dom.js";
import { empty, muted } from "../../ui/blocks.js";
import { button } from "../../ui/form.js";
import { table } from "../../ui/table.js";

/**
 * A list of things that an admin sets up, with a button to add one.
 * @template T
 * @param {object} options
 * @param {string} options.title
 * @param {IconName} options.icon
 * @param {string} options.purpose
 * @param {[label: string, open: () => void]} options.add
 * @param {T[]} options.items
 * @param {Columns<T>} options.columns
 */
export function section({ title, icon, purpose, add: [label, open], items, columns }) {
	const add = button({ label, icon: "plus", kind: "primary" }, open);
	if (items.length === 0) return empty(icon, `No ${title.toLowerCase()} yet`, purpose, add);
	return h(
		"section",
		{ class: "card stack" },
		h("header", { class: "page-head" }, h("div", {}, h("h2", {}, title), muted(purpose)), add),
		table(items, columns),
	);
}

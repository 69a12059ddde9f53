/** @import { Child } from "../lib/dom.js" */
import { h } from "../lib/dom.js";
import { stack } from "./blocks.js";
import { button } from "./form.js";

/**
 * @template T
 * @typedef {Record<string, (item: T) => Child>} Columns A column named "Actions" holds buttons.
 */

/**
 * A table that becomes a list of cards on a narrow screen.
 * @template T
 * @param {T[]} items
 * @param {Columns<T>} columns
 */
export function table(items, columns) {
	const heads = Object.keys(columns).map((name) =>
		h("th", { scope: "col" }, h("span", { class: name === "Actions" && "unseen" }, name)),
	);
	return h("table", {}, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows(items, columns)));
}

/**
 * @template T
 * @param {T[]} items
 * @param {Columns<T>} columns
 */
function rows(items, columns) {
	return items.map((item) =>
		h(
			"tr",
			{},
			Object.entries(columns).map(([name, cell]) => h("td", { "data-name": name }, cell(item))),
		),
	);
}

/**
 * @template T
 * @typedef {{items: T[], next: string, more: boolean}} Page
 */

/**
 * A table that grows by a page at a time.
 * @template T
 * @param {Page<T>} first
 * @param {(cursor: string) => Promise<Page<T>>} load
 * @param {Columns<T>} columns
 */
export function pagedTable(first, load, columns) {
	const element = table(first.items, columns);
	return stack(
		element,
		showMore(first, load, (items) => element.tBodies[0].append(...rows(items, columns))),
	);
}

/**
 * A button that fetches the next page, for as long as there is one.
 * @template T
 * @param {Page<T>} first
 * @param {(cursor: string) => Promise<Page<T>>} load
 * @param {(items: T[]) => void} append
 */
export function showMore(first, load, append) {
	let page = first;
	const more = button({ label: "Show more", kind: "centred" }, async () => {
		page = await load(page.next);
		append(page.items);
		more.hidden = !page.more;
	});
	more.hidden = !page.more;
	return more;
}

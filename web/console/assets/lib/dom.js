// Every element is made here, and strings only ever become text nodes or attribute
// values. The Content-Security-Policy makes the browser refuse markup from strings.

/**
 * @typedef {Node | string | false | null | undefined} Child
 * @typedef {(Child | Child[])[]} Children
 * @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes
 */

/**
 * Makes an HTML element. A function is a listener, as in `onclick`; false and undefined are left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Children} children
 */
export function h(tag, attributes = {}, ...children) {
	return build(document.createElement(tag), attributes, children);
}

/**
 * Makes an SVG element, as `h` does.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Children} children
 */
export function svg(tag, attributes = {}, ...children) {
	return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Children} children
 */
function build(element, attributes, children) {
	for (const [name, value] of Object.entries(attributes)) {
		if (typeof value === "function") {
			element.addEventListener(name.slice("on".length), value);
		} else if (value !== false && value !== undefined) {
			element.setAttribute(name, value === true ? "" : String(value));
		}
	}
	fill(element, ...children);
	return element;
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {Children} children
 */
export function fill(element, ...children) {
	element.replaceChildren(...children.flat().flatMap((child) => (child ? [child] : [])));
}

/**
 * Hands a file to the browser's downloads.
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
	const href = URL.createObjectURL(content);
	h("a", { href, download: name }).click();
	// Safari reads the URL only once the user has confirmed the download.
	setTimeout(() => URL.revokeObjectURL(href), 5 * 60_000);
}

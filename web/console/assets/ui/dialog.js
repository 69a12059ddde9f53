/**
 * @import { Children } from "../lib/dom.js"
 * @import { Look } from "./form.js"
 */
import { h } from "../lib/dom.js";
import { muted, notice, row } from "./blocks.js";
import { button, field, form, input } from "./form.js";

/**
 * Opens a modal dialog, which goes when it is closed or the user leaves the page.
 * @param {string} title
 * @param {(close: () => void) => Children} content
 */
export function openDialog(title, content) {
	const dialog = h("dialog", { "aria-label": title });
	dialog.addEventListener("close", () => dialog.remove());
	dialog.append(h("div", { class: "stack" }, h("h2", {}, title), ...content(() => dialog.close())));
	document.body.append(dialog);
	dialog.showModal();
}

/**
 * Asks before an action. The dialog stays open, with what was typed, if the action fails.
 * @param {{title: string, submit: Look, action: () => Promise<unknown>}} options
 * @param {Children} content
 */
export function ask({ title, submit, action }, ...content) {
	openDialog(title, (close) => {
		const act = async () => {
			await action();
			close();
		};
		return [form({ submit, action: act, beside: button({ label: "Cancel" }, close) }, ...content)];
	});
}

/**
 * A button for something that cannot be undone.
 * @param {{verb: string, what: string, consequence: string}} words
 * @param {() => Promise<unknown>} action
 */
export function destroyButton({ verb, what, consequence }, action) {
	const element = button({ label: verb, kind: "quiet" }, () => {
		ask({ title: `${verb} ${what}?`, submit: { label: verb, kind: "danger" }, action }, muted(consequence));
	});
	element.setAttribute("aria-label", `${verb} ${what}`);
	return element;
}

/**
 * Shows a secret that the server will not tell again.
 * @param {string} title
 * @param {string} secret
 * @param {string} use
 */
export function showSecret(title, secret, use) {
	const text = input({ value: secret, readonly: true, class: "code" });
	const copy = async () => {
		text.select();
		// The clipboard API needs HTTPS; the older command does not.
		if (navigator.clipboard) await navigator.clipboard.writeText(secret);
		else if (!document.execCommand("copy")) throw new Error("Copy the selected text yourself.");
		return notice("good", "Copied.");
	};
	openDialog(title, (close) => [
		notice("warn", "Copy it now. It is not shown again."),
		field("Secret", text, use),
		row(button({ label: "Copy", kind: "primary" }, copy), button({ label: "Done" }, close)),
	]);
}

/** @import { Key } from "../lib/types.js" */
import { call, Problem } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { failure, muted, notice } from "../ui/blocks.js";
import { field, form, input } from "../ui/form.js";

export function brand() {
	return h("p", { class: "brand" }, h("img", { src: "/assets/icon.svg", alt: "", width: 32, height: 32 }), "Dotmark");
}

const wrongKey = "That key is unknown or has been revoked.";

/**
 * @param {(me: Key) => void} enter
 * @param {string} [reason] Why the user has to sign in.
 */
export function signInPage(enter, reason) {
	const key = input({ type: "password", required: true, autocomplete: "current-password" });
	async function action() {
		const secret = key.value.trim();
		// No key holds what a header cannot, and fetch would report that as a network failure.
		if (!/^[ -~]+$/.test(secret)) throw new Error(wrongKey);
		try {
			enter(await call("POST", "/v1/session", { headers: { Authorization: `Bearer ${secret}` } }));
		} catch (error) {
			if (error instanceof Problem && error.status === 401) throw new Error(wrongKey);
			if (error instanceof Problem && error.status === 403)
				throw new Error(`This key cannot open the console: ${error.message}`);
			throw error;
		}
	}
	return door(
		h("h1", {}, "Sign in"),
		reason ? notice("warn", reason) : muted("Enter your key to see the line."),
		form({ submit: { label: "Sign in", kind: "primary wide" }, action }, field("Key", key)),
		muted("No key? Ask an admin for one. On a new server, open the sign-in link that it printed when it started."),
	);
}

/** @param {unknown} error */
export function unreachablePage(error) {
	return door(h("h1", {}, "Waiting for the server"), failure(error), muted("This page keeps trying by itself."));
}

/** @param {Node[]} content */
function door(...content) {
	return h("main", { class: "door" }, brand(), h("div", { class: "card stack" }, content));
}

/** @import { Key } from "./lib/types.js" */
import { get, Problem, request, session } from "./lib/api.js";
import { fill } from "./lib/dom.js";
import { signInPage, unreachablePage } from "./pages/sign-in.js";
import { shell } from "./shell.js";

/** Milliseconds between tries while the server is away, so that a wall display comes back by itself. */
const retryPause = 5000;

/** @param {Key} me */
function enter(me) {
	const stay = new AbortController();
	/** @param {string} [reason] */
	const leave = (reason) => {
		stay.abort();
		askForKey(reason);
	};
	session.addEventListener("expired", () => leave("Your session has ended. Sign in again."), { signal: stay.signal });
	const signOut = async () => {
		await request("DELETE", "/v1/session").catch((error) => {
			if (error.status !== 401) throw error; // A session that has ended needs no ending.
		});
		leave();
	};
	fill(document.body, shell(me, signOut, stay.signal));
}

/** @param {string} [reason] */
function askForKey(reason) {
	document.title = "Sign in · Dotmark";
	fill(document.body, signInPage(enter, reason));
	document.querySelector("input")?.focus();
}

async function start() {
	const linkExpired = new URLSearchParams(location.search).get("signin") === "expired";
	history.replaceState(null, "", `/${location.hash}`);
	try {
		enter(await get("/v1/session"));
	} catch (error) {
		if (error instanceof Problem && error.status === 401) {
			askForKey(linkExpired ? "That link has been used or has expired. Sign in with a key." : undefined);
		} else {
			fill(document.body, unreachablePage(error));
			setTimeout(start, retryPause);
		}
	}
}

start();

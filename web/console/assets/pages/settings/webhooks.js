/** @import { Station, Visit, Webhook } from "../../lib/types.js" */
import { path } from "../../lib/address.js";
import { call, get } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { ago, dateTime, dotted, plural } from "../../lib/format.js";
import { badge, muted, row } from "../../ui/blocks.js";
import { ask, destroyButton, openDialog, showSecret } from "../../ui/dialog.js";
import { button, checklist, field, input } from "../../ui/form.js";
import { table } from "../../ui/table.js";
import { appearance, verdicts } from "../../ui/verdict.js";
import { section } from "./section.js";

/** @param {Visit} visit */
export async function webhooksSection({ reload }) {
	/** @type {[{webhooks: Webhook[]}, {stations: Station[]}]} */
	const [{ webhooks }, { stations }] = await Promise.all([get("/v1/webhooks"), get("/v1/stations")]);
	const consequence = "Reads that it has not yet received will not be sent to it.";
	return section({
		title: "Webhooks",
		icon: "send",
		purpose: "A webhook posts each read to your MES, signed, and tries again until it is accepted.",
		add: ["Add a webhook", () => add(stations, reload)],
		items: webhooks,
		columns: {
			URL: ({ url }) => h("b", {}, url),
			Sends: (hook) =>
				dotted(hook.stations?.join(", "), hook.verdicts?.map((v) => appearance(v).label).join(", ")) || "Every read",
			State: state,
			Actions: (hook) =>
				row(
					button({ label: "Failures" }, () => showFailures(hook, reload)),
					destroyButton({ verb: "Delete", what: hook.url, consequence }, () =>
						call("DELETE", path`/v1/webhooks/${hook.id}`).then(reload),
					),
				),
		},
	});
}

/** @param {Webhook} hook */
function state({ attempts, behind, last_error, delivered_at }) {
	const waiting = behind > 0 && `${plural(behind, "read")} waiting`;
	if (attempts > 0) return h("div", {}, badge("bad", "Failing"), muted(dotted(last_error, waiting)));
	if (!delivered_at) return badge("plain", "Nothing sent yet", "clock");
	return h("div", {}, badge("good", "Delivering"), muted(dotted(`Last ${ago(delivered_at)}`, waiting)));
}

/**
 * @param {Station[]} stations
 * @param {() => void} reload
 */
function add(stations, reload) {
	const url = input({ type: "url", required: true, placeholder: "https://" });
	const from = checklist(
		"Stations",
		stations.map(({ name }) => name),
		[],
		"With none ticked, every station.",
	);
	const ofMarks = Object.entries(verdicts).filter(([verdict]) => verdict !== "no_read");
	const kinds = checklist(
		"Verdicts",
		ofMarks.map(([verdict, { label }]) => [verdict, label]),
		[],
		"With none ticked, every verdict.",
	);
	const action = async () => {
		const hook = await call("POST", "/v1/webhooks", {
			body: { url: url.value, stations: from.value(), verdicts: kinds.value() },
		});
		showSecret(
			"Signing secret",
			hook.secret,
			"The receiver checks each delivery with it, as Standard Webhooks describes.",
		);
		reload();
	};
	ask(
		{ title: "Add a webhook", submit: { label: "Add" }, action },
		field("URL", url),
		stations.length > 0 && from.element,
		kinds.element,
	);
}

/**
 * @param {Webhook} hook
 * @param {() => void} reload
 */
async function showFailures(hook, reload) {
	const shown = 8; // the latest: a receiver that is down fails the same way each time
	/** @type {{failures: {at: string, attempt: number, error: string}[]}} */
	const { failures } = await get(path`/v1/webhooks/${hook.id}/failures`);
	openDialog("Failed deliveries", (close) => {
		/** @param {boolean} skip */
		const retry = (skip) => () =>
			call("POST", path`/v1/webhooks/${hook.id}/retry`, { body: { skip } }).then(close).then(reload);
		return [
			failures.length === 0
				? muted("No delivery has failed.")
				: table(failures.slice(0, shown), {
						Time: ({ at }) => dateTime(at),
						Try: ({ attempt }) => String(attempt),
						Error: ({ error }) => error,
					}),
			row(
				hook.attempts > 0 && [
					button({ label: "Try now", kind: "primary" }, retry(false)),
					button({ label: "Skip this read" }, retry(true)),
				],
				button({ label: "Close" }, close),
			),
		];
	});
}

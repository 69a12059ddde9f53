/**
 * @import { Change, History, Read, Visit } from "../../lib/types.js"
 * @import { Appearance } from "../../ui/verdict.js"
 */
import { path, withQuery } from "../../lib/address.js";
import { get, postOnce } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { dateTime, dotted, plural } from "../../lib/format.js";
import { card, facts, linkButton, muted, notice, pageHead, stack } from "../../ui/blocks.js";
import { ask } from "../../ui/dialog.js";
import { button, field, input } from "../../ui/form.js";
import { icon } from "../../ui/icons.js";
import { appearance, statusBadge } from "../../ui/verdict.js";

/**
 * @param {string} id
 * @param {Visit} visit
 */
export async function partPage(id, visit) {
	/** @type {History} */
	const part = await get(path`/v1/parts/${id}`);
	const src = withQuery(path`/v1/marks/${part.id}.svg`, { profile: part.profile });
	/** @type {(label: string | undefined, query: Record<string, string | undefined>) => Node | undefined} */
	const search = (label, query) => (label ? h("a", { href: withQuery("#/trace", query) }, label) : undefined);
	const identity = card(
		"Identity",
		h("img", { class: "mark", src, alt: `The mark of part ${part.id}` }),
		!part.registered && notice("warn", "Cameras have read this ID, but it was never issued or registered."),
		facts([
			["Status", statusBadge(part.status)],
			["Profile", part.profile],
			["Serial", part.serial],
			["Part number", part.part_number],
			["Lot", search(part.lot, { q: part.lot })],
			["Order", part.order],
			["Series", part.series],
			["Batch", search(part.batch, { batch: part.batch })],
			...Object.entries(part.attributes ?? {}),
		]),
	);
	const reprint = linkButton("Reprint", withQuery("#/print/ids", { ids: part.id, profile: part.profile }));
	return stack(
		pageHead({ title: `Part ${part.id}`, back: ["Trace", "#/trace"] }, reprint, statusButtons(part, visit)),
		h("div", { class: "split narrow-first" }, identity, timeline(part)),
	);
}

/**
 * @param {History} part
 * @param {Visit} visit
 */
function statusButtons(part, { me, reload }) {
	/** @type {(label: string, status: string, effect: string) => HTMLElement} */
	const change = (label, status, effect) =>
		button({ label }, () => {
			const [reason, by, post] = [input({ required: true }), input(), postOnce()];
			const action = () =>
				post(path`/v1/parts/${part.id}/status`, {
					body: { status, reason: reason.value, by: by.value || undefined },
				}).then(reload);
			ask(
				{
					title: `${label} part ${part.id}`,
					submit: { label, kind: status === "scrapped" ? "danger" : "primary" },
					action,
				},
				muted(effect),
				field("Reason", reason),
				field("Your name", by, `Recorded beside the key “${me.name}”.`),
			);
		});
	if (part.status === "scrapped") {
		return me.role === "admin" ? [change("Restore", "active", "Stations will accept it again.")] : [];
	}
	return [
		part.status === "held"
			? change("Release", "active", "Stations will accept it again.")
			: change("Hold", "held", "Every station will answer “On hold” until it is released."),
		change("Scrap", "scrapped", "Every station will answer “Scrapped”. Only an admin can undo this."),
	];
}

/** @typedef {{at: string, look: Appearance, title: string, detail: string}} Entry */

/** @param {History} part */
function timeline(part) {
	const entries = [...issueEntry(part), ...part.changes.map(changeEntry), ...part.reads.map(readEntry)];
	const items = entries
		.sort((a, b) => Date.parse(a.at) - Date.parse(b.at))
		.reverse()
		.map(({ at, look, title, detail }) =>
			h(
				"li",
				{},
				h("span", { class: `node ${look.tone}` }, icon(look.icon)),
				h("div", {}, h("b", {}, title), muted(detail)),
				h("time", { datetime: at, class: "muted" }, dateTime(at)),
			),
		);
	const file = h("a", { href: withQuery("/v1/reads.csv", { id: part.id }), download: "" }, "Download every read");
	return card(
		"History",
		h("ol", { class: "timeline" }, items),
		part.reads.length === 0 && muted("No camera has read this part yet."),
		part.earlier_reads && notice("plain", `These are the last ${plural(part.reads.length, "read")}. `, file),
	);
}

/** @type {(part: History) => Entry[]} */
function issueEntry({ created_at, series, batch, created_by }) {
	if (!created_at) return [];
	const title = series ? `Issued from ${series}` : "Registered";
	return [
		{
			at: created_at,
			look: { label: title, tone: "plain", icon: "tag" },
			title,
			detail: dotted(`Batch ${batch}`, created_by),
		},
	];
}

/** @type {(change: Change) => Entry} */
function changeEntry({ at, status, reason, by, key }) {
	const title = { held: "Put on hold", scrapped: "Scrapped", active: "Released" }[status] ?? status;
	return { at, look: appearance(status === "active" ? "ok" : status), title, detail: dotted(reason, by, key) };
}

/** @type {(read: Read) => Entry} */
function readEntry({ at, station, verdict, late_verdict, quality, corrected }) {
	const look = appearance(verdict);
	const detail = dotted(
		`Grade ${quality.grade}`,
		corrected > 0 && `${plural(corrected, "cell")} corrected`,
		late_verdict && `Checked later: ${appearance(late_verdict).label}`,
	);
	return { at, look, title: `${look.label} at ${station}`, detail };
}

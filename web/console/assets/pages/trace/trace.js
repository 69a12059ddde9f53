/** @import { Part, Read, Visit } from "../../lib/types.js" */
import { path, withQuery } from "../../lib/address.js";
import { get } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { dateTime } from "../../lib/format.js";
import { card, empty, linkButton, pageHead, stack } from "../../ui/blocks.js";
import { field, form, input } from "../../ui/form.js";
import { gradeChip } from "../../ui/reading.js";
import { pagedTable, table } from "../../ui/table.js";
import { partLink, statusBadge, verdictBadge } from "../../ui/verdict.js";
import { partPage } from "./part.js";

/** @param {Visit} visit */
export async function tracePage(visit) {
	if (visit.path[0]) return partPage(visit.path[0], visit);
	const text = visit.query.get("q") ?? "";
	const batch = visit.query.get("batch") ?? "";

	/** @param {string} [after] */
	const load = async (after) => {
		const page = await get("/v1/parts", { q: text, batch, after, limit: 50 });
		return { ...page, items: /** @type {Part[]} */ (page.parts) };
	};
	const found = text || batch ? await load() : undefined;
	if (found?.items.length === 1 && !found.more && !visit.signal.aborted) {
		// Replacing the address lets Back return to the search instead of bouncing here.
		history.replaceState(null, "", path`#/trace/${found.items[0].id}`);
		return tracePage({ ...visit, path: [found.items[0].id] });
	}

	// The box has the focus, so a hand scanner that types can be used at once.
	const box = input({ type: "search", value: text, required: true, autofocus: !found });
	const search = () => location.assign(withQuery("#/trace", { q: box.value.trim() }));
	return stack(
		pageHead({ title: "Trace", lead: "Find a part and see everything that has happened to it." }),
		h(
			"search",
			{ class: "card search" },
			form({ submit: { label: "Find", icon: "search" }, action: search }, field("ID, serial or lot", box)),
		),
		!found && (await latestReads()),
		found?.items.length === 0 &&
			empty(
				"search",
				`Nothing matches “${text || batch}”`,
				"Type a whole ID, serial or lot, exactly as it was issued.",
			),
		found?.items.length > 0 &&
			card(batch ? `Parts of batch ${batch}` : `Parts that match “${text}”`, pagedTable(found, load, partColumns)),
	);
}

/** @type {import("../../ui/table.js").Columns<Part>} */
const partColumns = {
	ID: (part) => partLink(part.id),
	Status: (part) => statusBadge(part.status),
	Serial: (part) => part.serial,
	"Part number": (part) => part.part_number,
	Lot: (part) => part.lot,
	Issued: (part) => part.created_at && dateTime(part.created_at),
};

async function latestReads() {
	/** @type {{reads: Read[]}} */
	const { reads } = await get("/v1/reads", { order: "newest", limit: 10 });
	if (reads.length === 0) {
		const next = "A part can be traced once it has been issued or a camera has read it.";
		return empty("tag", "No part has been read yet", next, linkButton("Issue parts", "#/print"));
	}
	return card(
		"Latest reads",
		table(reads, {
			ID: (read) => partLink(read.id),
			Verdict: (read) => verdictBadge(read.verdict),
			Grade: (read) => gradeChip(read.quality.grade),
			Station: (read) => read.station,
			Lot: (read) => read.part?.lot,
			Time: (read) => dateTime(read.at),
		}),
	);
}

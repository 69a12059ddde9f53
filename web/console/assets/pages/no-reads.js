/** @import { Frame, Mark, Profile, Station, View, Visit } from "../lib/types.js" */
import { path, withQuery } from "../lib/address.js";
import { absent, call, get, request } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { ago, capital, dateTime, dotted } from "../lib/format.js";
import { card, empty, linkButton, muted, notice, pageHead, stack, tabs } from "../ui/blocks.js";
import { button, form, select } from "../ui/form.js";
import { icon } from "../ui/icons.js";
import { legend, picture, viewBitmap } from "../ui/picture.js";
import { readerFields, readerQuery } from "../ui/reader-fields.js";
import { measures, readingDetails } from "../ui/reading.js";
import { showMore } from "../ui/table.js";
import { decidingMark, verdictBadge, verdictBanner } from "../ui/verdict.js";

/** @param {Visit} visit */
export function noReadsPage(visit) {
	return visit.path[0] ? keptPicture(visit.path[0]) : gallery(visit);
}

/**
 * Returns a loader of kept pictures, newest first.
 * @param {string} station
 * @param {string} kind "unread", "graded", or empty for both.
 */
function pictures(station, kind) {
	// The API does not filter by kind, so a page is gathered here, from a bounded number of requests.
	const [enough, mostRequests] = [24, 10];
	/** @param {Frame} frame */
	const wanted = (frame) => !kind || kind === (frame.no_read ? "unread" : "graded");
	/** @param {string} [before] */
	return async (before) => {
		const found = { items: /** @type {Frame[]} */ ([]), next: before ?? "", more: true };
		for (let i = 0; i < mostRequests && found.more && found.items.length < enough; i++) {
			const query = { station, picture: true, order: "newest", limit: kind ? 100 : enough, before: found.next };
			const { frames, next, more } = await get("/v1/frames", query);
			Object.assign(found, { items: [...found.items, ...frames.filter(wanted)], next, more });
		}
		return found;
	};
}

/** @param {Visit} visit */
async function gallery({ query, reload }) {
	const [station, kind] = [query.get("station") ?? "", query.get("kind") ?? ""];
	const load = pictures(station, kind);
	const [first, { stations }] = await Promise.all([load(), get("/v1/stations")]);

	const filter = select([["", "All stations"], ...stations.map((/** @type {Station} */ s) => s.name)], station);
	filter.setAttribute("aria-label", "Station");
	filter.addEventListener("change", () => location.assign(withQuery("#/no-reads", { station: filter.value, kind })));
	const kinds = Object.entries({ All: "", "No read": "unread", "Low grade": "graded" });
	const head = pageHead(
		{ title: "No-reads", lead: "Pictures of frames that gave no read or a low grade." },
		tabs(
			"Kind",
			kinds.map(([label, value]) => [label, withQuery("#/no-reads", { station, kind: value }), value === kind]),
		),
		h("div", { class: "field" }, filter),
		button({ label: "Refresh", icon: "repeat" }, reload),
	);
	if (first.items.length === 0 && !first.more) {
		const title = station || kind ? "No such pictures are kept" : "No pictures are kept";
		const next = "When a frame cannot be read, its picture is kept here with the reason and what to do about it.";
		return stack(head, empty("check", title, next, linkButton("Watch the line", "#/line")));
	}
	const tiles = h("ul", { class: "gallery" }, first.items.map(tile));
	return stack(
		head,
		tiles,
		showMore(first, load, (frames) => tiles.append(...frames.map(tile))),
	);
}

/** @param {Frame} frame */
function tile(frame) {
	const src = withQuery(path`/v1/frames/${frame.frame_id}/picture`, { max_side: 480 });
	const mark = decidingMark(frame);
	return h(
		"li",
		{},
		h(
			"a",
			{ class: "card", href: path`#/no-reads/${frame.frame_id}` },
			h("img", { src, alt: "", loading: "lazy" }),
			verdictBadge(frame.verdict),
			h("h2", {}, mark ? `Grade ${mark.quality.grade}` : capital(frame.no_read?.reason ?? "")),
			h("p", {}, mark ? `Part ${mark.id} is weakest in ${weakness(mark)}.` : frame.no_read?.advice),
			muted(dotted(frame.station, ago(frame.at))),
		),
	);
}

/** @param {Mark} mark */
function weakness(mark) {
	const worst = measures(mark).filter(([, { grade }]) => grade === mark.quality.grade);
	return worst.map(([name]) => name.toLowerCase()).join(" and ");
}

/** @param {string} id */
async function keptPicture(id) {
	const address = path`/v1/frames/${id}`;
	/** @type {[Frame, {profiles: Profile[]}, Response]} */
	const [frame, { profiles }, file] = await Promise.all([
		get(address),
		get("/v1/profiles"),
		request("GET", `${address}/picture`, { query: { max_side: 1920 } }),
	]);
	/** @type {Station | undefined} */
	const station = await get(path`/v1/stations/${frame.station}`).catch(absent);

	const camera = picture();
	camera.show(await createImageBitmap(await file.blob()), frame, []);
	const [banner, details] = [h("div", {}, verdictBanner(frame)), stack(readingDetails(frame))];
	const settings = readerFields(profiles, station?.reader ?? {});
	const outline = () => camera.outline(settings.value().region);
	settings.element.addEventListener("input", outline);
	outline();

	async function readAgain() {
		/** @type {View} */
		const view = await call("POST", `${address}/trials`, { query: readerQuery(settings.value()) });
		camera.show(await viewBitmap(view), view.frame, view.cells);
		fill(banner, verdictBanner(view.frame));
		fill(details, readingDetails(view.frame), view.frame.marks.length > 0 && legend());
		const ids = view.frame.marks.map((mark) => mark.id);
		return ids.length
			? notice("good", `With these settings the picture reads as ${ids.join(", ")}. The log is unchanged.`)
			: notice("warn", `Still no read: ${view.frame.no_read?.reason}.`);
	}

	const original = h(
		"a",
		{ class: "button", href: `${address}/picture?original=true`, download: "" },
		icon("download"),
		"Original",
	);
	return stack(
		pageHead(
			{ title: `Frame from ${frame.station}`, lead: dateTime(frame.at), back: ["No-reads", "#/no-reads"] },
			original,
		),
		h(
			"div",
			{ class: "split" },
			h("div", { class: "card result" }, camera.element, banner, details),
			card(
				"Read again",
				muted("These start as the station's settings. Clear one to search more widely. Nothing is logged or saved."),
				form({ submit: { label: "Read again", icon: "repeat" }, action: readAgain }, settings.element),
			),
		),
	);
}

/** @import { Station, Statistics, Visit } from "../../lib/types.js" */
import { path, withQuery } from "../../lib/address.js";
import { call } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { count, percent } from "../../lib/format.js";
import { coalesce, every, now } from "../../lib/time.js";
import { badge, empty, facts, failure, linkButton, notice, pageHead, row, stack, tabs } from "../../ui/blocks.js";
import { legend } from "../../ui/picture.js";
import { watchFrames } from "./feed.js";
import { stationCard } from "./station-card.js";

/** @type {Record<string, number>} In seconds. */
const periods = { "15 min": 900, "1 h": 3600, "8 h": 28800, "24 h": 86400 };

/** Milliseconds between updates of the charts, and the wait after which the server counts as away. */
const refreshPause = 3000;
const timeout = 10_000;

/**
 * Every station live, or the one that the address names, large.
 * @param {Visit} visit
 */
export async function linePage({ path: [only], query, signal }) {
	const period = Object.values(periods).find((seconds) => String(seconds) === query.get("period")) ?? periods["1 h"];
	/** @type {Map<string, ReturnType<typeof stationCard>>} */
	const cards = new Map();
	const grid = h("div", { class: only ? "stations single" : "stations" });
	const [state, trouble, totals] = [h("span"), h("div", { class: "outcome" }), h("div", { class: "outcome totals" })];

	/** @param {Station[]} stations */
	function arrange(stations) {
		if (grid.hasChildNodes() && String(stations.map(({ name }) => name)) === String([...cards.keys()])) return;
		const next = stations.map(
			({ name }) => /** @type {const} */ ([name, cards.get(name) ?? stationCard(name, Boolean(only), signal)]),
		);
		cards.clear();
		for (const [name, card] of next) cards.set(name, card);
		fill(grid, next.length ? next.map(([, card]) => card.element) : noStations());
	}

	async function load() {
		/** @type {Station[]} */
		const stations = only
			? [await call("GET", path`/v1/stations/${only}`, { timeout })]
			: (await call("GET", "/v1/stations", { timeout })).stations;
		arrange(stations);
		/** @type {Statistics} */
		const statistics = await call("GET", "/v1/statistics", {
			query: { station: only, ...span(stations, period) },
			timeout,
		});
		for (const station of stations) cards.get(station.name)?.update(station, statistics);
		fill(totals, !only && stations.length > 0 && summary(statistics));
	}

	/** @type {string | undefined} */
	let shownTrouble;
	/** @param {unknown} [error] */
	function report(error) {
		const text = error ? String(error) : "";
		if (text === shownTrouble) return;
		shownTrouble = text;
		grid.classList.toggle("stale", Boolean(error));
		fill(state, error ? badge("bad", "Not live") : badge("good", "Live", "line"));
		fill(
			trouble,
			Boolean(error) &&
				stack(failure(error), notice("warn", "What you see may be out of date. This page keeps trying.")),
		);
	}

	await load();
	report();
	const refresh = coalesce(() => load().then(() => report(), report), refreshPause / 3);
	every(refreshPause, signal, refresh);
	every(1000, signal, () => {
		for (const card of cards.values()) card.tick();
	});
	watchFrames(only, signal, (frame) => (cards.get(frame.station)?.refresh ?? refresh)());

	const here = only ? path`#/line/${only}` : "#/line";
	const choices = tabs(
		"Period",
		Object.entries(periods).map(([label, seconds]) => [
			label,
			withQuery(here, { period: seconds }),
			seconds === period,
		]),
	);
	const head = pageHead(only ? { title: only, back: ["All stations", "#/line"] } : { title: "Line" }, state, choices);
	return stack(head, trouble, totals, grid, legend());
}

/**
 * The time that the charts cover. A young line's charts start when it did.
 * @param {Station[]} stations
 * @param {number} period In seconds.
 */
function span(stations, period) {
	const [least, steps, unit] = [60, 30, 10]; // seconds, points on a chart, and the server's unit of seconds
	const age = Math.max(least, ...stations.map(({ created_at }) => (now() - Date.parse(created_at)) / 1000));
	const seconds = Math.min(period, age);
	return { since: new Date(now() - seconds * 1000).toISOString(), step: Math.ceil(seconds / steps / unit) * unit };
}

/** @param {Statistics} statistics */
function summary({ stations }) {
	/** @param {"frames" | "no_reads" | "marks" | "ok"} name */
	const sum = (name) => stations.reduce((total, station) => total + station.total[name], 0);
	return facts([
		["Frames", count(sum("frames"))],
		["Read rate", sum("frames") ? percent(1 - sum("no_reads") / sum("frames")) : "–"],
		["Marks not OK", count(sum("marks") - sum("ok"))],
		["No-reads", count(sum("no_reads"))],
	]);
}

function noStations() {
	const command = `curl -H "Authorization: Bearer KEY" --data-binary @part.jpg "${location.origin}/v1/frames?station=first"`;
	return empty(
		"camera",
		"No station has sent a frame yet",
		"A station appears here as soon as its camera posts a picture. Send one with a camera or admin key:",
		h("code", {}, command),
		row(linkButton("Try a photo instead", "#/try"), linkButton("Print a mark", "#/print")),
	);
}

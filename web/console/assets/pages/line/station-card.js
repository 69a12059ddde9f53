/** @import { Frame, Station, StationStatistics, Statistics, View } from "../../lib/types.js" */
import { path, withQuery } from "../../lib/address.js";
import { absent, call } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { ago, dotted, meanGrade, milliseconds, percent, plural } from "../../lib/format.js";
import { coalesce, now } from "../../lib/time.js";
import { failure, notice } from "../../ui/blocks.js";
import { chart } from "../../ui/chart.js";
import { icon } from "../../ui/icons.js";
import { picture, viewBitmap } from "../../ui/picture.js";
import { readingDetails } from "../../ui/reading.js";
import { verdictBanner } from "../../ui/verdict.js";

/** Milliseconds between pictures: faster than anyone reads a verdict, and light on the server. */
const picturePause = 250;

/** Milliseconds after which a verdict turns grey, so that nobody takes it for the part in front of them. */
const idleAfter = 60_000;

/**
 * One station: its last frame, verdict and charts.
 * @param {string} name
 * @param {boolean} large
 * @param {AbortSignal} signal
 */
export function stationCard(name, large, signal) {
	const camera = picture();
	const [age, banner, charts] = [h("span", { class: "muted" }), h("div"), h("div", { class: "charts" })];
	const [drift, trouble] = [h("div", { class: "outcome" }), h("div", { class: "outcome" })];
	const details = h("div", { class: "outcome details" });
	const counts = h("span");
	// On the overview several stations would talk over each other.
	if (large) banner.setAttribute("aria-live", "polite");
	fill(
		banner,
		h(
			"div",
			{ class: "verdict plain" },
			icon("clock"),
			h("strong", {}, "Waiting"),
			h("p", {}, "for this station's next frame"),
		),
	);

	const noReads = h("a", { href: withQuery("#/no-reads", { station: name }) }, "Pictures");
	const element = h(
		"section",
		{ class: "station card", "aria-label": name },
		h("header", {}, h("h2", {}, large ? "Last frame" : h("a", { href: path`#/line/${name}` }, name)), age),
		camera.element,
		h(
			"div",
			{ class: "station-side" },
			banner,
			h("div", { class: "stack" }, trouble, charts, drift),
			h("footer", {}, counts, noReads),
		),
		details,
	);

	/** @type {Frame | undefined} */
	let frame;
	/** @type {string | undefined} */
	let lastFrameAt;

	function tick() {
		const idle = frame !== undefined && now() - Date.parse(frame.at) > idleAfter;
		element.classList.toggle("idle", idle);
		age.textContent = frame ? dotted(idle && "Idle", ago(frame.at)) : "";
	}

	async function load() {
		/** @type {View | undefined} */
		const view = await call("GET", path`/v1/stations/${name}/latest`, { timeout: 10_000 }).catch(absent);
		if (!view || view.frame.frame_id === frame?.frame_id) return;
		camera.show(await viewBitmap(view), view.frame, view.cells);
		frame = view.frame;
		const focused = banner.contains(document.activeElement);
		fill(banner, verdictBanner(frame));
		if (focused) (banner.querySelector("a") ?? noReads).focus({ preventScroll: true });
		fill(details, large && readingDetails(frame));
		tick();
	}

	const refresh = coalesce(async () => {
		if (signal.aborted) return;
		try {
			await load();
			fill(trouble);
		} catch (error) {
			fill(trouble, failure(error));
			lastFrameAt = undefined;
		}
		element.classList.toggle("stale", trouble.hasChildNodes());
	}, picturePause);

	/**
	 * @param {Station} station
	 * @param {Statistics} statistics
	 */
	function update(station, statistics) {
		if (station.last_frame_at !== lastFrameAt) refresh();
		lastFrameAt = station.last_frame_at;
		const own = statistics.stations.find((candidate) => candidate.station === name);
		fill(charts, stationCharts(statistics, own));
		counts.textContent = own?.total.frames
			? dotted(
					plural(own.total.frames, "frame"),
					plural(own.total.no_reads, "no-read"),
					milliseconds(own.total.mean_latency_ms),
				)
			: "No frames in this period";
		const warning = own?.drift.drifting ? driftWarning(own.drift) : undefined;
		if (drift.textContent !== (warning?.textContent ?? "")) fill(drift, warning);
	}

	return { element, refresh, update, tick };
}

/** @param {StationStatistics["drift"]} drift */
function driftWarning({ baseline, recent }) {
	const fall = ` from ${meanGrade(baseline)} to ${meanGrade(recent)}. Check the marking tool, lens and light.`;
	return notice("warn", h("b", {}, "Grades are drifting down"), fall);
}

/**
 * @param {Statistics} statistics
 * @param {StationStatistics} [own]
 */
function stationCharts({ since, until, step }, own) {
	const period = { from: Date.parse(since), to: Math.min(now(), Date.parse(until)), step: step * 1000 };
	const buckets = (own?.buckets ?? []).map((bucket) => ({ ...bucket, time: Date.parse(bucket.start) }));
	// On a good line every loss lies in the top few per cent, so the scale starts as high as it can.
	const floor = [90, 50].find((least) => buckets.every(({ read_rate }) => 100 * read_rate >= least)) ?? 0;
	return [
		chart({
			title: "Read rate",
			figure: own?.total.frames ? percent(own.total.read_rate) : "–",
			scale: [100, (100 + floor) / 2, floor].map(String),
			period,
			points: buckets.map(({ time, read_rate }) => ({
				time,
				height: (100 * read_rate - floor) / (100 - floor),
				label: percent(read_rate),
			})),
		}),
		chart({
			title: "Grade",
			figure: own?.total.marks ? meanGrade(own.total.mean_grade) : "–",
			scale: [..."ABCDF"],
			period,
			points: buckets
				.filter(({ marks }) => marks > 0)
				.map(({ time, mean_grade }) => ({ time, height: mean_grade / 4, label: meanGrade(mean_grade) })),
			alarming: own?.drift.drifting,
		}),
	];
}

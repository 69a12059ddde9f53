// What can be asked of each kind of file. The names are dotprint's flags, and the
// server checks the values.

/** @type {[format: string, label: string][]} */
export const formats = [
	["pdf", "PDF: label sheets"],
	["zpl", "ZPL: label printer"],
	["dxf", "DXF: laser or CAD"],
	["gcode", "G-code: laser, stylus or drill"],
	["csv", "CSV: dot-peen coordinates"],
	["hpgl", "HPGL: plotter"],
	["svg", "SVG: drawing"],
	["png", "PNG: image"],
];

/**
 * @typedef {object} Option
 * @property {string} name
 * @property {string} label
 * @property {string} [placeholder] What holds if nothing is typed.
 * @property {string} [unit] Added to a bare number.
 * @property {string} [hint]
 * @property {[value: string, label: string][]} [choices]
 * @property {string} [ticked] Makes it a check box with this value.
 * @property {string[]} [formats] Where it applies, if not everywhere.
 * @property {string[]} [tools] The G-code tools that it applies to, if not all.
 * @property {boolean} [common] Shown without opening "More settings".
 * @property {boolean} [drawn] Changes the look of one label, so the preview needs it.
 */

const areas = ["pdf", "zpl", "dxf", "svg", "png"];
const lettered = [...areas, "gcode", "hpgl"];
const machines = ["dxf", "gcode", "hpgl", "csv"];
const gcode = ["gcode"];
const [laser, cutters] = [["laser"], ["stylus", "drill"]];

/** @type {[string, string][]} */
const sheets = [
	["", "A4, plain"],
	["letter", "Letter, plain"],
	["roll", "Roll"],
	["l7159", "A4, 24 of 63.5 × 33.9 mm"],
	["l7160", "A4, 21 of 63.5 × 38.1 mm"],
	["l7163", "A4, 14 of 99.1 × 38.1 mm"],
	["l7651", "A4, 65 of 38.1 × 21.2 mm"],
	["5160", "Letter, 30 of 2⅝ × 1 in"],
	["5163", "Letter, 10 of 4 × 2 in"],
	["5167", "Letter, 80 of 1¾ × ½ in"],
];

/** @type {(...values: string[]) => [string, string][]} The first is the server's default. */
const words = (...values) => values.map((value, i) => [i ? value : "", value.replace("-", " ")]);

/** @type {Option[]} */
export const options = [
	{ name: "pitch", label: "Pitch", placeholder: "0.5mm", unit: "mm", common: true, drawn: true },
	{ name: "dot", label: "Dot size", placeholder: "70%", unit: "mm", common: true, drawn: true },
	{ name: "sheet", label: "Sheet", choices: sheets, formats: ["pdf"], common: true },
	{ name: "dpi", label: "Resolution, dpi", placeholder: "300", formats: ["zpl", "png"], common: true, drawn: true },
	{
		name: "tool",
		label: "Tool",
		choices: [
			["laser", "Laser"],
			["stylus", "Stylus"],
			["drill", "Drill"],
		],
		formats: gcode,
		common: true,
	},
	{ name: "shape", label: "Dots as", choices: words("circles", "points"), formats: ["dxf", "hpgl"], common: true },
	{ name: "power", label: "Power, S", placeholder: "300", formats: gcode, tools: laser, common: true },
	{ name: "depth", label: "Depth", placeholder: "0.1mm", unit: "mm", formats: gcode, tools: cutters, common: true },
	{
		name: "safe_height",
		label: "Safe height",
		placeholder: "2mm",
		unit: "mm",
		formats: gcode,
		tools: cutters,
		common: true,
	},
	{ name: "dwell", label: "Dwell", placeholder: "Tool's default", unit: "ms", formats: gcode, common: true },
	{ name: "feed", label: "Feed", placeholder: "Tool's default", unit: "mm/min", formats: gcode, common: true },
	{ name: "caption", label: "ID as text", ticked: "{id}", formats: lettered, common: true, drawn: true },
	{ name: "invert", label: "Dark stock", ticked: "true", formats: areas, common: true, drawn: true },
	{ name: "mirror", label: "Mirrored", ticked: "true", common: true, drawn: true },

	{ name: "fit", label: "Fit a square of", unit: "mm", hint: "Instead of a pitch", drawn: true },
	{ name: "shaft", label: "Fit a shaft of", unit: "mm", hint: "Its diameter", drawn: true },
	{ name: "quiet", label: "Quiet zone, cells", placeholder: "2", drawn: true },
	{ name: "rotate", label: "Rotation, °", placeholder: "0", drawn: true },
	{ name: "label", label: "Label size", unit: "mm", hint: "As in 50x25mm", drawn: true },
	{ name: "caption_size", label: "Text height", unit: "mm", formats: lettered, drawn: true },
	{ name: "columns", label: "Columns" },
	{ name: "rows", label: "Rows" },
	{ name: "step", label: "Spacing", unit: "mm", hint: "As in 30x20mm" },
	{ name: "start", label: "First place", placeholder: "1", hint: "For a part-used sheet" },
	{
		name: "origin",
		label: "Machine zero",
		choices: words("bottom-left", "bottom-right", "top-left", "top-right", "center"),
		formats: machines,
	},
	{ name: "at", label: "Offset", hint: "As in 10mm,5mm" },
	{ name: "spot", label: "Beam or pen width", unit: "mm", formats: ["gcode", "hpgl"], tools: laser },
	{ name: "spindle", label: "Spindle, rpm", placeholder: "10000", formats: gcode, tools: ["drill"] },
];

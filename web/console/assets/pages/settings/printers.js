/** @import { Printer, Visit } from "../../lib/types.js" */
import { path } from "../../lib/address.js";
import { call, get } from "../../lib/api.js";
import { h } from "../../lib/dom.js";
import { row } from "../../ui/blocks.js";
import { ask, destroyButton } from "../../ui/dialog.js";
import { button, field, input, numberInput } from "../../ui/form.js";
import { section } from "./section.js";

/** @param {Visit} visit */
export async function printersSection({ reload }) {
	/** @type {{printers: Printer[]}} */
	const { printers } = await get("/v1/printers");

	/** @param {Printer} [printer] */
	function edit(printer) {
		const name = input({ required: true, value: printer?.name, readonly: Boolean(printer) });
		const address = input({ required: true, value: printer?.address });
		const dpi = numberInput({ required: true, value: printer?.dpi ?? 203 });
		const action = async () => {
			const wanted = name.value.trim();
			if (!printer && printers.some((other) => other.name === wanted))
				throw new Error(`A printer is already named ${wanted}.`);
			await call("PUT", path`/v1/printers/${wanted}`, {
				body: { address: address.value.trim(), dpi: dpi.valueAsNumber },
			});
			reload();
		};
		ask(
			{ title: printer ? `Edit ${printer.name}` : "Add a printer", submit: { label: "Save" }, action },
			field("Name", name),
			field("Address", address, "Host name or IP address, with a port if it is not 9100."),
			field(
				"Resolution, dpi",
				dpi,
				"203, 300 or 600, as on the printer's plate. A wrong one prints marks at the wrong size.",
			),
		);
	}

	const consequence = "Operators can no longer send labels to it.";
	return section({
		title: "Printers",
		icon: "print",
		purpose: "Operators can send labels straight to the ZPL printers that are set up here.",
		add: ["Add a printer", () => edit()],
		items: printers,
		columns: {
			Name: ({ name }) => h("b", {}, name),
			Address: ({ address }) => address,
			Resolution: ({ dpi }) => `${dpi} dpi`,
			Actions: (printer) =>
				row(
					button({ label: "Edit" }, () => edit(printer)),
					destroyButton({ verb: "Delete", what: printer.name, consequence }, () =>
						call("DELETE", path`/v1/printers/${printer.name}`).then(reload),
					),
				),
		},
	});
}

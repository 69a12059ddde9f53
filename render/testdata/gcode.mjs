// Runs each G-code file given and writes its moves, and the state it ends in, to FILE.json.
import { readFileSync, writeFileSync } from "node:fs";
import Toolpath from "gcode-toolpath";

for (const file of process.argv.slice(2)) {
  /** @type {object[]} */
  const moves = [];
  const add = (modal, from, to, centre) => moves.push({ ...modal, from, to, centre });
  const machine = new Toolpath({
    // The worst state that an earlier program can leave.
    modal: { units: "G20", distance: "G91", plane: "G18", spindle: "M3" },
    addLine: add,
    addArcCurve: add,
  });
  machine.loadFromStringSync(readFileSync(file, "utf8"), (/** @type {{words: [string, number][]}} */ { words }) => {
    if (words.some(([letter, value]) => letter === "G" && value === 4)) {
      const dwell = words.find(([letter]) => letter === "P")[1];
      moves.push({ ...machine.getModal(), from: machine.getPosition(), to: machine.getPosition(), dwell });
    }
  });
  writeFileSync(`${file}.json`, JSON.stringify({ moves, end: { ...machine.getModal(), to: machine.getPosition() } }));
}

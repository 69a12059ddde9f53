// Prints each label of the ZPL files given as FILE.1.png, FILE.2.png, ... on 80 by 50 mm at 8 dots/mm.
import { webcrypto } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

// Debian 12's Node 18 has no global crypto, and cannot import names from this package.
globalThis.crypto ??= webcrypto;
const { ready } = createRequire(import.meta.url)("zpl-renderer-js");

const { api } = await ready;
for (const file of process.argv.slice(2)) {
  const labels = await api.zplToBase64MultipleAsync(readFileSync(file, "utf8"), 80, 50, 8);
  for (const [i, label] of labels.entries()) {
    writeFileSync(`${file}.${i + 1}.png`, Buffer.from(label, "base64"));
  }
}
process.exit(0); // the renderer keeps a timer running

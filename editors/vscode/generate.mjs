// Writes src/protocol.generated.ts from the server's schema, or with --check fails if it differs.
// Usage: node generate.mjs SERVER [--check]
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { compile } from "json-schema-to-typescript";
import { format, resolveConfig } from "prettier";

const [server, mode] = process.argv.slice(2);
const file = path.join(import.meta.dirname, "src/protocol.generated.ts");
const schema = JSON.parse(execFileSync(server, ["lsp", "--schema"], { encoding: "utf8" }));
const types = await compile(schema, "Protocol", {
  additionalProperties: false,
  bannerComment: "// Written by generate.mjs from `procalg lsp --schema`. Do not edit.",
  format: false,
});
const text = await format(types, { ...(await resolveConfig(file)), filepath: file });

if (mode !== "--check") {
  fs.writeFileSync(file, text);
} else if (fs.readFileSync(file, "utf8") !== text) {
  console.error(
    `The server's commands have changed. Run: node editors/vscode/generate.mjs ${server}`,
  );
  process.exitCode = 1;
}

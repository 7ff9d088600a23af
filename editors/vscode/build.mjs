// Bundles the extension and its views into dist/, with the licences of what is bundled.
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";

const common = { bundle: true, minify: true, metafile: true, outdir: "dist", logLevel: "warning" };

const bundles = await Promise.all([
  build({
    ...common,
    entryPoints: ["src/host/extension.ts"],
    platform: "node",
    target: "node20",
    external: ["vscode"],
  }),
  build({
    ...common,
    entryPoints: {
      simulator: "src/views/simulator/page.tsx",
      states: "src/views/graph/states.tsx",
      imports: "src/views/graph/imports.tsx",
      proof: "src/views/proof/page.tsx",
      result: "src/views/result/page.tsx",
    },
    target: "chrome122",
    loader: { ".ttf": "file" },
  }),
]);

const packages = bundles
  .flatMap((bundle) => Object.keys(bundle.metafile.inputs))
  .flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
const notices = [...new Set(packages)].sort().flatMap((folder) =>
  fs
    .readdirSync(folder)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => {
      const text = fs.readFileSync(path.join(folder, name), "utf8");
      return `== ${folder.replace(/^.*node_modules\//, "")}\n\n${text}`;
    }),
);
fs.writeFileSync("dist/THIRD-PARTY.txt", notices.join("\n\n"));

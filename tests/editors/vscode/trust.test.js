// What a workspace may decide, and which server runs. The files are those of ../workspace.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const link = (text) => `[${text}](command:workbench.action.showCommands)`;

before(() =>
  code.start(path.join(import.meta.dirname, "../workspace"), {
    isTrusted: false,
    settings: { "security.workspace.trust.startupPrompt": "never" },
    workspaceSettings: {
      "procalg.maxSteps": link("limit"),
      "procalg.libraryPath": ["${workspaceFolder}/library", link("folder")],
    },
  }),
);
after(() => code.stop());

async function seeAsText(text) {
  const notification = code.notification(`[${text}]`).first();
  await notification.waitFor();
  assert.equal(await notification.locator(".notification-list-item-message a").count(), 0);
}

scenario("shows a link in a setting as text", "Importer.psf", () => seeAsText("limit"));

scenario("takes libraryPath from a workspace once it is trusted", "Importer.psf", async () => {
  const squiggle = code.editor("Importer.psf").locator(".squiggly-error").first();
  await squiggle.waitFor();
  // The palette sometimes lacks the command that this runs.
  await code.page.locator(".statusbar").getByText("Restricted Mode").click();
  await code.page
    .getByRole("button", { name: /^Trust\b/ })
    .first()
    .click();
  await seeAsText("folder");
  await code.open("Importer.psf");
  await code.clickLens("Importer.psf", "Twice =", "Simulate");
  await see(await code.view("simulator"), "step 0");
});

scenario("takes the server on PATH when its own cannot run", "Relay.psf", async () => {
  fs.renameSync(code.bundledServer, path.join(code.programs, "procalg"));
  fs.writeFileSync(code.bundledServer, "\x7fELF\0for another system", { mode: 0o755 });
  await code.page.reload();
  await code.open("Relay.psf");
  await code.clickLens("Relay.psf", "Clock =", "Simulate");
  await see(await code.view("simulator"), "step 0");
});

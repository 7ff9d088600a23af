// Typing, with the settings that a user starts with. The files are those of ../workspace.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, afterEach, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { scenariosIn } from "./scenario.js";
import { until, Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const file = "Lamp.psf";
let original;

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  original = fs.readFileSync(path.join(code.folder, file), "utf8");
  await code.open(file);
  await code.editor(file).locator(".codelens-decoration a").first().waitFor();
});
afterEach(async () => {
  fs.writeFileSync(path.join(code.folder, file), original);
  await code.command("File: Revert File");
});
after(() => code.stop());

const type = (text) => code.page.keyboard.type(text);
const press = (key) => code.page.keyboard.press(key);
const suggestion = (text) =>
  code.page.locator(".suggest-widget.visible .monaco-list-row", { hasText: text }).first();

const shown = () =>
  code
    .editor(file)
    .locator(".view-lines > .view-line")
    .evaluateAll((lines) =>
      lines
        .sort((one, other) => one.offsetTop - other.offsetTop)
        .map((line) => line.textContent.replaceAll("\u00a0", " "))
        .join("\n"),
    );
const seeText = (text) => until(JSON.stringify(text), async () => (await shown()).includes(text));

async function goToEndOf(text) {
  await code.goTo(file, text);
  await press("End");
}

scenario("starts a new line at Enter, whatever is suggested", file, async () => {
  await goToEndOf("Lamp = ");
  await type(" . Lamp");
  await suggestion("Lamp").waitFor();
  await press("Enter");
  await type("end");
  await suggestion("end").waitFor();
  await press("Enter");
  await until("two new lines", async () => /Lamp \. Lamp\n *end\n *\nend Lamp/.test(await shown()));
});

scenario("takes no word from a comment", file, async () => {
  await goToEndOf("shine :");
  await type(" -- dimmer");
  await goToEndOf("process module");
  await press("Control+Backspace");
  await type("dim");
  await press("Control+Space");
  await code.page.locator(".suggest-widget").getByText("No suggestions.").waitFor();
  await press("Enter");
  await seeText("process module dim\n");
});

scenario("gives a typed module the layout of the formatter", file, async () => {
  await code.goTo(file, "process");
  await press("Control+a");
  await press("Delete");
  const lines = [
    ["process module Lamp", 0],
    ["begin", 2],
    ["  exports", 4],
    ["    begin", 6],
    ["      atoms", 8],
    ["        on, off", 8],
    ["    end", 2],
    ["  processes", 4],
    ["    Lamp", 4],
    ["  definitions", 4],
    ["    Lamp =", 6],
    ["        on . Lamp", 4],
    ["      + off . Lamp", 4],
  ];
  for (const [index, [line, next]] of lines.entries()) {
    await type(`${line.trim()}\n`);
    await code.page.getByText(`Ln ${index + 2}, Col ${next + 1}`).waitFor();
  }
  await type("end ");
  await seeText("\nend ");
  await type("Lamp");
  await seeText([...lines.map(([line]) => line), "end Lamp"].join("\n"));
});

scenario("comments out a line that has a comment, and brings it back", file, async () => {
  const plain = "\n    shine : BOOLEAN -- On or off.\n";
  const commented = "\n    -- shine : BOOLEAN ---- On or off.\n";
  await goToEndOf("shine :");
  await type(" -- On or off.");
  await press("Control+/");
  await seeText(commented);
  await press("Control+z");
  await seeText(plain);
  await code.command("Toggle Line Comment");
  await seeText(commented);
  await press("Control+/");
  await seeText(plain);
});

scenario("says why a file with a syntax error is not formatted", file, async () => {
  await goToEndOf("Lamp = ");
  await type(" . .");
  await code.command("Format Document");
  await code.notification("Nothing is formatted, because of the error at Lamp.psf:10").waitFor();
});

scenario("shows the signature inside a call from completion, and not behind it", file, async () => {
  const help = code.page.locator(".parameter-hints-widget.visible");
  await goToEndOf("Lamp = ");
  await type(" + shi");
  await suggestion("shine").waitFor();
  await press("Tab");
  await help.getByText("BOOLEAN").waitFor();
  await type("true");
  await press("End");
  await help.waitFor({ state: "detached" });
  await type(" . Lam");
  await suggestion("Lamp").waitFor();
  assert.equal(await help.count(), 0);
});

scenario("warns once of a misspelt equivalence, and mends it", file, async () => {
  const warnings = code.page.locator(".marker-widget");
  await goToEndOf("Lamp = ");
  await type(" -- @compare strnog Lamp = Lamp");
  await code.editor(file).locator(".squiggly-warning").first().waitFor();
  await press("Control+s");
  await code.editor(file).locator(".codelens-decoration a", { hasText: "undecided" }).waitFor();
  await code.goTo(file, "strnog");
  await press("F8");
  await warnings.getByText("did you mean `strong`?").first().waitFor();
  await code.editor(file).locator(".codicon-testing-error-icon").waitFor();
  assert.equal(await code.editor(file).locator(".test-error-content-widget").count(), 0);
  await press("Escape");
  await press("Control+Shift+M");
  const problems = code.page.locator(".markers-panel .monaco-list-row", { hasText: "strnog" });
  await problems.first().waitFor();
  assert.equal(await problems.count(), 1);
  await code.goTo(file, "strnog");
  // The editor's own request for the light bulb may cancel that of the command.
  await until("the mended name", async () => {
    await code.command("Auto Fix...");
    await sleep(1000);
    return (await shown()).includes("@compare strong Lamp");
  });
});

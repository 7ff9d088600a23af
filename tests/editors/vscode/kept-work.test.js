// No proof and no run is lost without the user's word. The files are those of ../workspace.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { until, Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const question = "save the proof";

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  await code.command("View: Close Primary Side Bar");
});
after(() => code.stop());

const option = (view, text) => view.getByRole("option").filter({ hasText: text }).first();
const inFolder = (name) => path.join(code.folder, name);

/** The file is there before its text is. */
const saved = (name) =>
  until(name, () => fs.existsSync(inFolder(name)) && fs.readFileSync(inFolder(name), "utf8"));

async function unfoldLeft() {
  await code.clickLens("Choice.psf", "Left =", "Prove");
  const view = await code.view("proof");
  await option(view, "UNFOLD").click();
  await see(view, "= a . (b + c)");
  return view;
}

/** Waits until the dialog suggests a file, and saves under that name or the other. */
async function saveProof(suggested, name = suggested) {
  const input = code.page.locator(".quick-input-box input");
  await code.prompt("Save the proof");
  await until(suggested, async () => (await input.inputValue()) === inFolder(suggested));
  await input.fill(inFolder(name));
  await input.press("Enter");
}

async function discardProof() {
  await code.command("View: Close All Editor Groups");
  await code.decide(question, "Don't Save");
}

/** Two steps, of which one is undone, and a breakpoint. */
async function runClock() {
  await code.clickLens("Relay.psf", "Clock =", "Simulate");
  const view = await code.view("simulator");
  await see(view, "step 0");
  await view.locator("#menu").press("1");
  await see(view, "step 1");
  await view.locator("#menu").press("2");
  await see(view, "step 2");
  await view.locator("#menu").press("u");
  await see(view, "step 1 of 2");
  await view.locator("#menu").press("b");
  await view.getByLabel("Break on deliver").click();
  await view.locator(".tabs .count").waitFor();
  return view;
}

async function redoOnClock(view) {
  await see(view, "step 1 of 2");
  await view.getByRole("button", { name: "Redo" }).click();
  await see(view, "step 2");
  assert.equal(await view.locator(".tabs .count").textContent(), "1");
}

scenario("asks before another Prove lens replaces a proof", "Choice.psf", async () => {
  const view = await unfoldLeft();
  await code.clickLens("Choice.psf", "Right =", "Prove");
  await code.decide(question, "Cancel");
  await see(view, "= a . (b + c)");
  await code.clickLens("Choice.psf", "Right =", "Prove");
  await code.decide(question, "Save");
  await saveProof("Choice.proof", "lens.proof");
  await view.getByText("Right").first().waitFor();
  assert.match(await saved("lens.proof"), /a \. \(b \+ c\)/);
});

scenario("asks when the panel of a proof is closed", "Choice.psf", async () => {
  await unfoldLeft();
  await code.command("View: Close All Editor Groups");
  await code.decide(question, "Cancel");
  await see(await code.view("proof"), "= a . (b + c)");
  await discardProof();
});

scenario("keeps a proof through a restart and a reload", "Choice.psf", async () => {
  let view = await unfoldLeft();
  await view.getByRole("button", { name: "State a claim" }).click();
  await view.getByLabel("The claim").fill("Left = Right");
  await code.restartServer();
  await view.getByRole("button", { name: "Undo", disabled: true }).waitFor();
  await view.getByLabel("The claim").press("Enter");
  await see(view, "open");
  await view.getByLabel("The claim").waitFor({ state: "detached" });

  await code.command("Developer: Reload Window");
  await until("the window closed", () => view.isDetached());
  view = await code.view("proof");
  await see(view, "= a . (b + c)");
  await view.getByRole("button", { name: "Find the proof" }).click();
  await see(view, "proved");
  await code.command("View: Close All Editor Groups");
  await code.decide(question, "Save");
  await saveProof("Choice.proof", "reloaded.proof");
  assert.match(await saved("reloaded.proof"), /claim Left = Right/);
});

scenario("goes on with a proof's own module, unsaved text and name", "first.proof", async () => {
  await code.goTo("first.proof", "claim");
  await code.page.keyboard.insertText("# Not yet saved.\n");
  await code.editor("first.proof").locator(".codelens-decoration a").first().click();
  const view = await code.view("proof");
  await see(view, "proved");
  await view.getByRole("button", { name: "Save" }).click();
  await saveProof("first.proof", "second.proof");
  const original = fs.readFileSync(inFolder("first.proof"), "utf8");
  const typed = original.replace("claim", "# Not yet saved.\nclaim");
  assert.equal(await saved("second.proof"), typed);
  await code.command("View: Focus First Editor Group");
  await code.command("File: Revert File");
});

scenario("keeps a run through a restart and a reload", "Relay.psf", async () => {
  const view = await runClock();
  await code.restartServer();
  await redoOnClock(view);
  await view.getByRole("button", { name: "Undo" }).click();
  await see(view, "step 1 of 2");
  await code.command("Developer: Reload Window");
  await until("the window closed", () => view.isDetached());
  await redoOnClock(await code.view("simulator"));
});

scenario("keeps a run when a trace of something else is loaded", "Relay.psf", async () => {
  const view = await runClock();
  await view.locator("#menu").press("o");
  await code.prompt("Load a trace");
  await code.page.locator(".quick-input-list").getByText("foreign.trace").click();
  await code.notification("the run is kept").waitFor();
  await redoOnClock(view);
});

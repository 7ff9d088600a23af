// No view is stale without saying so. The files are those of ../workspace, and a few more.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { until, Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const inFolder = (name) => path.join(code.folder, name);
const swap = `process module Swap
begin
  atoms a
  processes P, Q
  definitions
    -- @deadlock-free P
    -- @deadlock-free Q
    P = a . P
    Q = a . delta
end Swap
`;

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  fs.mkdirSync(inFolder("checks"));
  fs.writeFileSync(inFolder("checks/Swap.psf"), swap);
  await code.command("View: Close Primary Side Bar");
});
after(() => code.stop());

const notice = (view) => view.getByRole("status").filter({ hasText: "Outdated" });

async function askAgain(view, reason) {
  await notice(view).getByText(reason).waitFor();
  await notice(view).getByRole("button", { name: "Ask again" }).click();
  await notice(view).waitFor({ state: "detached" });
}

async function insert(name, place, text) {
  await code.command("View: Focus First Editor Group");
  await code.goTo(name, place);
  await code.page.keyboard.insertText(text);
}

async function revert() {
  await code.command("View: Focus First Editor Group");
  await code.command("File: Revert File");
}

function replaceOnDisk(name, old, text) {
  fs.writeFileSync(inFolder(name), fs.readFileSync(inFolder(name), "utf8").replace(old, text));
}

scenario("shows no proof as proved once its text has changed", "Choice.psf", async () => {
  await code.clickLens("Choice.psf", "Left =", "Prove");
  const view = await code.view("proof");
  await view.getByRole("button", { name: "State a claim" }).click();
  await view.getByLabel("The claim").and(view.locator(":focus")).waitFor();
  await code.page.keyboard.type("Right\n");
  await see(view, "Left = Right");
  await view.getByRole("button", { name: "Find the proof" }).click();
  await see(view, "proved");
  await insert("Choice.psf", "a . (c", "c + ");
  await see(view, "outdated");
  assert.equal(await view.locator(".good, .pass").count(), 0);
  await askAgain(view, "Choice.psf has changed");
  await see(view, "open");
  await revert();
  await code.command("View: Close All Editor Groups");
  await code.decide("save the proof", "Don't Save");
});

scenario("minds a run's import and no other file, after a restart", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Jam =", "Simulate");
  const view = await code.view("simulator");
  await code.restartServer();
  await code.clickLens("Relay.psf", "Clock =", "Simulate");
  await view.getByRole("heading", { name: "Clock" }).waitFor();
  await insert("Lamp.psf", "shine(true)", "x");
  await code.editor("Lamp.psf").locator(".squiggly-error").waitFor();
  await view.locator("#menu").press("1");
  await see(view, "step 1");
  assert.equal(await view.locator(".notice.warning, .notice.error").count(), 0);
  await revert();
  replaceOnDisk("Amounts.psf", "[P0]", "[Q0]");
  await askAgain(view, "Amounts.psf has changed");
  await see(view, "step 1");
});

scenario("marks a result and a graph, and asks again", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Jam =", "Explore");
  const result = await code.view("result");
  await result.getByRole("button", { name: "Show the graph" }).click();
  const graph = await code.view("states");
  await see(graph, "4 states, 3 transitions");
  await graph.locator("#canvas").press("d");
  await see(graph, "State 3");
  await graph.getByLabel("Reduce").selectOption("strong");
  await graph.getByText("Point at a state").waitFor();
  replaceOnDisk("Relay.psf", "tick . send(zero)", "tick . tick . send(zero)");
  await askAgain(graph, "Relay.psf has changed");
  await see(graph, "5 states, 4 transitions");
  await notice(result).waitFor();
  await result.getByRole("button", { name: "Open in the simulator" }).click();
  await (await code.view("simulator")).getByText("since this trace was found").waitFor();
});

scenario("keeps the graph when its reduction is cancelled", "Relay.psf", async () => {
  await code.command("procalg: Show the State Graph…");
  await code.prompt("Show the state graph");
  await code.pick("Endless");
  const graph = await code.view("states");
  await graph.getByText("nearest to the start").waitFor();
  const reduce = graph.getByLabel("Reduce");
  await reduce.selectOption("strong");
  await code.cancel("Exploring Endless");
  await until("no reduction", async () => (await reduce.inputValue()) === "");
  await graph.getByText("nearest to the start").waitFor();
});

scenario("follows a place through an edit and a rename", "Relay.psf", async () => {
  await code.command("procalg: Rewrite the Selection");
  await code.answer("A term", "plus(zero, next(zero))");
  const view = await code.view("result");
  await view.locator("#steps-0").waitFor();
  replaceOnDisk("Amounts.psf", "data", "\n\ndata");
  await notice(view).waitFor();
  fs.renameSync(inFolder("Amounts.psf"), inFolder("Sums.psf"));
  await notice(view).getByText("renamed").waitFor();
  await view.locator("#steps-0").click();
  await code.editor("Sums.psf").waitFor();
  await code.page.getByText("Ln 18, Col").waitFor();
});

scenario("keeps the Test Explorer in step with the lenses", "Swap.psf", async () => {
  // An editor without the focus does not ask for lenses.
  await code.editor("Swap.psf").locator(".codelens-decoration a").first().waitFor();
  await code.command("Testing: Focus on Test Explorer View");
  const tests = code.page.locator(".test-explorer");
  const row = (hasText) => tests.locator(".monaco-list-row", { hasText });
  const mark = (process, icon) => row(`@deadlock-free ${process}`).locator(icon).waitFor();
  const file = row("checks/Swap.psf");
  await file.locator(".monaco-tl-twistie.collapsed").click();
  await row("Swap: @deadlock-free P").waitFor();
  await code.clickLens("Swap.psf", "@deadlock-free P", "Run");
  await mark("P", ".codicon-testing-passed-icon:not(.retired)");
  await code.editor("Swap.psf").locator(".view-line", { hasText: "P = a" }).click();
  await code.page.keyboard.press("End");
  await code.page.keyboard.insertText(" + a . delta");
  await mark("P", ".retired");
  await code.command("File: Save");
  await mark("P", ".codicon-testing-failed-icon:not(.retired)");
  await mark("Q", ".codicon-testing-failed-icon:not(.retired)");
  await code.editor("Swap.psf").getByText("✗ fails").nth(1).waitFor();
  await code.command("Test: Show Output");
  await code.page
    .locator(".part.panel")
    .getByText(/deadlock/)
    .first()
    .waitFor();
  await code.command("View: Toggle Panel Visibility");
  await code.command("View: Close Primary Side Bar");
});

scenario("asks for the values of an assertion's open step", "Relay.psf", async () => {
  await insert("Relay.psf", "-- @deadlock-free Jam", "-- @deadlock-free Relay\n");
  // Until the lenses are made again, the one above the new line is that of the old one.
  const lenses = code.editor("Relay.psf").locator(".codelens-decoration a", { hasText: "Run" });
  await until("a lens for each assertion", async () => (await lenses.count()) === 3);
  await code.clickLens("Relay.psf", "@deadlock-free Relay", "Run");
  await code.answer("is open", "NUMBER=zero");
  await code.editor("Relay.psf").getByText("✓ holds").first().waitFor();
  await revert();
});

scenario("leaves no empty group after a reload", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Clock =", "Explore");
  const view = await code.view("result");
  await code.command("Developer: Reload Window");
  await until("the window closed", () => view.isDetached());
  await code.editor("Relay.psf").locator(".codelens-decoration a").first().waitFor();
  const groups = code.page.locator(".editor-group-container");
  await until("one group", async () => (await groups.count()) === 1);
});

scenario("drops an open import that is renamed to another ending", "Sums.psf", async () => {
  await code.command("File: Reveal Active File in Explorer View");
  await code.page.locator(".explorer-folders-view .focused", { hasText: "Sums.psf" }).waitFor();
  await code.page.keyboard.press("F2");
  const name = code.page.locator(".explorer-folders-view input");
  await name.fill("Sums.psf.bak");
  await name.press("Enter");
  await code.editor("Sums.psf.bak").waitFor();
  await code.goTo("Relay.psf", "Amounts");
  await code.editor("Relay.psf").locator(".squiggly-error").first().waitFor();
});

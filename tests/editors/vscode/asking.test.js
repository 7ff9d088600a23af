// A question is asked as the user meant it. The files are those of ../workspace.
import assert from "node:assert/strict";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { Workbench } from "./workbench.js";

const code = new Workbench();
before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  await code.command("View: Close Primary Side Bar");
});
after(() => code.stop());

const scenario = scenariosIn(code);
const box = () => code.page.locator(".quick-input-box input");

async function choose(prompt, label) {
  await code.prompt(prompt);
  await code.pick(label);
}

/** The box is back, with the message and with what was typed. */
async function mend(message, typed, text) {
  await code.page.locator(".quick-input-message").getByText(message).waitFor();
  assert.equal(await box().inputValue(), typed);
  await code.answer(message, text);
}

scenario("compares namesakes of two modules, and names the sides", "Pair.psf", async () => {
  const row = (module) =>
    code.page.locator(".quick-input-list .monaco-list-row", { hasText: `P${module}` });
  await code.command("procalg: Compare Two Processes…");
  await code.prompt("the first process");
  await row("Second").click();
  await code.prompt("Compare P with");
  await row("First").click();
  await choose("Compare P of Second with P of First by", "trace-inclusion");
  const view = await code.view("result");
  await see(view, "No:");
  assert.deepEqual(await view.locator(".sides dd").allTextContents(), [
    "P of Second",
    "P of First",
  ]);
  await view.getByRole("heading", { name: "A run of the left: P of Second" }).waitFor();

  await code.command("procalg: Run a Query…");
  await code.prompt("Query");
  await view.locator(".labels").click();
  await code.pick("Q");
  await code.prompt("Query Q");
  await code.dismissPrompt();
});

scenario("keeps the prompt after a slip in a process, formula or value", "Relay.psf", async () => {
  await code.command("procalg: Run a Query…");
  await choose("Query", "Another process expression…");
  await code.answer("A process expression", "Rely");
  await mend("did you mean `Relay`", "Rely", "Relay");
  await choose("Query Relay", "Formula");
  await code.answer("Formula, such as", "[true*<true>true");
  await mend("expected `]`", "[true*<true>true", "[true*]<true>true");
  await code.answer("is open", "NUMBER=zro");
  await mend("did you mean `zero`", "NUMBER=zro", "NUMBER=zero");
  const view = await code.view("result");
  await see(view, "Relay : [true*]<true>true");
  await see(view, "Yes:");
});

const failing = {
  "an exploration": async () => {
    await code.command("procalg: Explore the State Space…");
    await choose("Explore", "init");
  },
  "a comparison": async () => {
    await code.command("procalg: Compare Two Processes…");
    await choose("the first process", "Ticks");
    await choose("Compare Ticks with", "init");
    await choose("Compare Ticks with init by", "strong");
  },
  "a query": async () => {
    await code.command("procalg: Run a Query…");
    await choose("Query", "init");
    await choose("Query Stuck.mcrl", "Formula");
    await code.answer("Formula, such as", "[true*]<true>true");
  },
};
for (const [name, ask] of Object.entries(failing)) {
  scenario(`opens the run to the state in which ${name} fails`, "Stuck.mcrl", async () => {
    await ask();
    await code.notification("low(S(S(S(0))))").getByText("Open the Run").click();
    const view = await code.view("simulator");
    await view.getByRole("heading", { name: "init" }).waitFor();
    await see(view, "step 2");
    await view.getByRole("status").getByText("low(S(S(S(0))))").first().waitFor();
  });
}

scenario("hides an old error at the next command", "Stuck.mcrl", async () => {
  await failing["an exploration"]();
  const error = code.notification("low(S(S(S(0))))");
  await error.waitFor();
  await code.clickLens("Stuck.mcrl", "Ticks =", "Explore");
  await see(await code.view("result"), "deadlocks");
  await error.waitFor({ state: "detached" });
});

scenario("takes commands while a graph, a trace or a proof is in front", "Choice.psf", async () => {
  const offers = async (file) => {
    await code.command("procalg: Explore the State Space…");
    await code.page.getByPlaceholder(`A process of ${file}`).waitFor();
    await code.dismissPrompt();
  };
  await code.command("procalg: Show the State Graph…");
  await choose("Show the state graph", "Left");
  await code.view("states");
  await offers("Choice.psf");
  await code.open("foreign.trace");
  await offers("Choice.psf");
  await code.open("first.proof");
  await offers("Pair.psf");

  await code.open("Lamp.psf");
  await code.page.getByRole("tab", { name: "Graph of Left" }).click();
  await code.editor("Lamp.psf").waitFor({ state: "hidden" });
  await offers("Choice.psf");
});

scenario("starts one job for a double click on a lens", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Endless =", "Explore");
  const progress = code.notification("Exploring Endless");
  await progress.waitFor();
  await code.clickLens("Relay.psf", "Endless =", "Explore");
  await code.clickLens("Relay.psf", "Jam =", "Explore");
  await see(await code.view("result"), "A shortest trace to a deadlock");
  assert.equal(await progress.count(), 1);
  await code.cancel("Exploring Endless");
  await progress.waitFor({ state: "detached" });
});

scenario("takes the steps that were meant in the simulator", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Endless =", "Simulate");
  const view = await code.view("simulator");
  await view.locator("#menu-0").dblclick();
  await view.getByRole("tab", { name: "Trace" }).click();
  await code.page.keyboard.press("ArrowLeft");
  await view.getByRole("tab", { name: "Chart", selected: true }).waitFor();

  const length = view.getByLabel("Length");
  await length.fill("9999999");
  assert.ok(await length.evaluate((field) => field.scrollWidth <= field.clientWidth));
  await length.fill("");
  await length.press("Enter");
  await see(view, "step 21");
});

scenario("drops an old note, and the error of a value given up on", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Relay =", "Simulate");
  const view = await code.view("simulator");
  const accept = async (value) => {
    await view.locator("#menu").getByRole("option").filter({ hasText: "accept" }).click();
    await view.locator("#value-0").fill(value);
    await view.locator("#value-0").press("Enter");
  };
  await accept("zero");
  await see(view, "step 1");
  await view.locator("#menu").press("1");
  await see(view, "step 2");
  await view.locator("#menu").press("e");
  const note = view.getByText("replayed the whole run");
  await note.waitFor();
  await accept("nonsense");
  await view.getByRole("alert").waitFor();
  assert.equal(await note.count(), 0);
  await view.locator("#value-0").press("Escape");
  await view.getByRole("alert").waitFor({ state: "detached" });
});

scenario("indents a condition, and shows rewriting until cancelled", "Binary.psf", async () => {
  await code.command("procalg: Rewrite the Selection");
  await code.answer("A term", "odd(high(non))");
  await mend("did you mean `none`", "odd(high(non))", "odd(high(none))");
  const view = await code.view("result");
  await view.locator("#steps-2").waitFor();
  const left = async (row) => (await view.locator(`#steps-${row} > .term`).first().boundingBox()).x;
  assert.ok((await left(0)) > (await left(2)));

  await code.command("procalg: Rewrite the Selection");
  await code.answer("A term", "forever(none)");
  await code.notification(/Rewriting: [\d,]+ steps/).waitFor();
  await code.cancel("Rewriting");
  await see(view, "Rewriting was cancelled.");
});

// What the packaged extension must do, as a user meets it. The files are those of ../workspace.
// PROCALG_SCREENSHOTS=1 saves a picture of every view, in both themes, in ../output.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { scenariosIn, see } from "./scenario.js";
import { until, Workbench } from "./workbench.js";

const code = new Workbench();
const settings = { "procalg.graphLimit": 12 };

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"), { settings });
  await code.command("View: Close Primary Side Bar");
});
after(() => code.stop());

const scenario = scenariosIn(code);

async function portray(name) {
  for (let count = 0; process.env.PROCALG_SCREENSHOTS && count < 2; count++) {
    const theme = await code.switchTheme();
    await code.page.mouse.move(0, 0);
    await sleep(700);
    await code.screenshot(`${name}-${theme}`);
  }
}

const entry = (view, text) => view.locator("#menu").getByRole("option").filter({ hasText: text });

async function simulate(process, file = "Relay.psf") {
  await code.clickLens(file, `${process} ${file.endsWith(".acs") ? ":=" : "="}`, "Simulate");
  const view = await code.view("simulator");
  await see(view, "step 0");
  return view;
}

async function commandOn(title, prompt, process) {
  await code.command(`procalg: ${title}`);
  await code.prompt(prompt);
  await code.pick(process);
}

/** The nodes of a graph, as Cytoscape has drawn them. */
async function nodesOf(view) {
  await view.locator("#canvas canvas").first().waitFor();
  return view.locator("#canvas").evaluate((canvas) =>
    (canvas._cyreg?.cy?.nodes() ?? []).map((node) => ({
      label: node.data("label"),
      marks: node.classes(),
      position: node.renderedPosition(),
    })),
  );
}

scenario("shows an error as it is typed, and drops it when mended", "Relay.psf", async () => {
  const squiggle = code.editor("Relay.psf").locator(".squiggly-error");
  await code.goTo("Relay.psf", "Count(zero)");
  await code.page.keyboard.type("x");
  await squiggle.waitFor();
  await code.page.keyboard.press("F8");
  await code.page.locator(".marker-widget").getByText("xCount").first().waitFor();
  await code.page.keyboard.press("Escape");
  await code.command("File: Revert File");
  await squiggle.waitFor({ state: "detached" });
});

scenario("jumps to a definition across an import", "Relay.psf", async () => {
  await code.goTo("Relay.psf", "plus(");
  await code.page.keyboard.press("F12");
  await code.editor("Amounts.psf").waitFor();
  await code.page.getByText("Ln 10, Col 9").waitFor();
});

scenario("opens the built-in library read-only", "Lamp.psf", async () => {
  await code.goTo("Lamp.psf", "true");
  await code.page.keyboard.press("F12");
  await code.editor("Booleans.psf").locator(".view-line").first().waitFor();
  await code.page.keyboard.type("x");
  await code.page
    .locator(".monaco-editor-overlaymessage")
    .getByText(/read-?only/i)
    .waitFor();
});

scenario("steps from a lens, fills an open value, and undoes", "Relay.psf", async () => {
  const view = await simulate("Relay");
  await entry(view, "accept(?n)").click();
  const field = view.locator("#value-0");
  await field.fill("nonsense");
  await field.press("Enter");
  await view.getByRole("alert").getByText("nonsense").waitFor();
  await portray("open-value");
  await field.fill("next(zero)");
  await field.press("Enter");
  await see(view, "step 1");
  await view.locator(".component.changed", { hasText: "send(next(zero))" }).waitFor();

  await entry(view, "pass(next(zero))").hover();
  const highlights = code.editor("Relay.psf").locator(".cdr[class*=TextEditorDecorationType]");
  await until("both partners highlighted", async () => (await highlights.count()) === 2);

  await view.locator("#menu").press("1");
  await view.locator(".event:has(.rightward)", { hasText: "pass(next(zero))" }).waitFor();
  assert.deepEqual(await view.locator(".head").allTextContents(), ["Sender", "Receiver"]);
  await view.getByRole("button", { name: "Undo" }).click();
  await see(view, "step 1 of 2");
  await portray("simulator");
  await view.locator("#menu").press("ArrowRight");
  await see(view, "step 2");
  await view.locator("#history-0").click();
  await see(view, "step 0 of 2");
});

scenario("halts a seeded random run at a breakpoint", "Relay.psf", async () => {
  const view = await simulate("Clock");
  await view.locator("#menu").press("b");
  await view.getByLabel("Break on deliver").click();
  await view.locator(".tabs .count").waitFor();
  await view.getByLabel("Length").fill("1000");
  await view.getByLabel("seed").fill("7");
  await view.getByRole("button", { name: "Random run" }).click();
  await view.getByRole("status").getByText("deliver").waitFor();
  await portray("breakpoints");
  await view.getByRole("tab", { name: "Trace" }).click();
  assert.match(await view.locator("#history .current").textContent(), /deliver/);
  await portray("trace");

  await view.getByRole("tab", { name: "Breakpoints" }).click();
  await view.getByLabel("Break on deliver").click();
  await view.getByRole("button", { name: "Reset" }).click();
  await view.getByRole("button", { name: "Random run" }).click();
  await view.getByRole("tab", { name: "Trace" }).click();
  await view.getByRole("button", { name: "800 earlier steps" }).click();
  await view.getByRole("button", { name: "600 earlier steps" }).waitFor();
});

scenario("saves a trace, loads it, and replays it after an edit", "Relay.psf", async () => {
  const view = await simulate("Clock");
  const file = path.join(code.folder, "Clock.trace");
  const dialog = code.page.locator(".quick-input-box input");
  await entry(view, "tick").click();
  await see(view, "step 1");
  await view.locator("#menu").press("s");
  await code.prompt("Save the trace");
  await until("the file's name", async () => (await dialog.inputValue()) === file);
  await dialog.press("Enter");
  await until("the saved trace", () => fs.existsSync(file));
  await view.getByRole("button", { name: "Reset" }).click();
  await view.getByText("step 0").waitFor();
  await view.locator("#menu").press("o");
  await code.prompt("Load a trace");
  await code.page.locator(".quick-input-list").getByText("Clock.trace").click();
  await see(view, "step 1");

  await code.command("View: Focus First Editor Group");
  await code.goTo("Relay.psf", "tick + deliver");
  await code.page.keyboard.insertText("accept(zero) + ");
  await view.getByRole("status").getByRole("button", { name: "Ask again" }).click();
  await entry(view, "accept(zero)").waitFor();
  await see(view, "step 1");
  await code.command("View: Focus First Editor Group");
  await code.command("File: Revert File");
});

scenario("opens a failed assertion's trace from the Test Explorer", "Relay.psf", async () => {
  await code.command("Testing: Focus on Test Explorer View");
  const tests = code.page.locator(".test-explorer");
  await tests.locator(".monaco-tl-twistie.collapsed").click();
  await tests.getByText("@deadlock-free Jam").waitFor();
  await code.command("Test: Run All Tests");
  const view = await code.view("simulator");
  await see(view, "deadlock");
  await see(view, "step 3");
  await tests.getByLabel(/@deadlock-free Jam.*Failed/).waitFor();
  await tests.getByLabel(/@deadlock-free Clock.*Passed/).waitFor();
  await portray("counterexample");
  await code.command("View: Close Primary Side Bar");
});

scenario("opens the graph, and simulates from a click on a state", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Jam =", "Explore");
  const result = await code.view("result");
  await see(result, "deliver(zero)");
  await portray("exploration");
  await result.getByRole("button", { name: "Show the graph" }).click();
  const graph = await code.view("states");
  await see(graph, "4 states, 3 transitions");
  const deadlocks = (await nodesOf(graph)).filter(({ marks }) => marks.includes("deadlock"));
  assert.equal(deadlocks.length, 1);
  await graph.locator("#canvas").click({ position: deadlocks[0].position });
  await see(await code.view("simulator"), "step 3");
  await portray("graph");
});

scenario("reduces a graph", "Relay.psf", async () => {
  await commandOn("Show the State Graph…", "Show the state graph", "Another process expression…");
  await code.answer("A process expression", "tick . skip . Clock");
  const graph = await code.view("states");
  await graph.getByText("4 states").waitFor();
  await graph.getByLabel("Reduce").selectOption("branching");
  await graph.getByText("3 states").waitFor();
  await portray("reduced-graph");
});

scenario("shows a neighbourhood of a large graph", "Relay.psf", async () => {
  await commandOn("Show the State Graph…", "Show the state graph", "Crowd");
  const graph = await code.view("states");
  await graph.getByText("nearest to the start").waitFor();
  const nodes = await nodesOf(graph);
  assert.equal(nodes.length, settings["procalg.graphLimit"]);
  await portray("neighbourhood");
  const { label, position } = nodes.findLast(({ marks }) => marks.includes("frontier"));
  await graph.locator("#canvas").click({ position, button: "right" });
  await graph.getByText(`nearest to state ${label}`).waitFor();
});

scenario("finds a deadlock beyond the graph, and walks along a step", "Relay.psf", async () => {
  await commandOn("Show the State Graph…", "Show the state graph", "Another process expression…");
  await code.answer("A process expression", "Jam || Jam || Jam");
  const graph = await code.view("states");
  await graph.getByRole("button", { name: "Go to a deadlock" }).click();
  await see(graph, "State 63");
  await see(graph, "deadlock");
  const before = await nodesOf(graph);
  await graph.locator("#canvas").press("l");
  await until("the other layout", async () => !isDeepStrictEqual(await nodesOf(graph), before));
  await graph.locator("#canvas").press("ArrowUp");
  await portray("other-layout");
  await graph.getByRole("button", { name: "deliver(zero) → 63" }).click();
  await see(graph, "State 63");
});

scenario("rewrites the selection, with its steps", "Relay.psf", async () => {
  const term = "plus(next(zero), next(zero))";
  await code.goTo("Relay.psf", term);
  for (let count = 0; count < term.length; count++)
    await code.page.keyboard.press("Shift+ArrowRight");
  await code.command("procalg: Rewrite the Selection");
  const view = await code.view("result");
  await view.locator(".answer", { hasText: "next(next(zero))" }).waitFor();
  assert.deepEqual(await view.locator("#steps .chip").allTextContents(), ["P1", "P0"]);
  await portray("rewriting");
  await view.locator("#steps-0").click();
  await code.editor("Amounts.psf").waitFor();
});

scenario("rewrites by another strategy", "Relay.psf", async () => {
  await code.goTo("Relay.psf", "Jam =");
  await code.command("procalg: Rewrite the Selection");
  await code.answer("A term", "plus(plus(zero, zero), zero)");
  const view = await code.view("result");
  const first = (redex) => view.locator("#steps-0", { hasText: `1${redex} →` }).waitFor();
  await first("plus(zero,zero)");
  await view.getByLabel("Strategy").selectOption("leftmost-outermost");
  await first("plus(plus(zero,zero),zero)");
});

scenario("asks for the values of an open step to explore with", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Relay =", "Explore");
  await code.answer("is open", "NUMBER=zero,next(zero)");
  await (await code.view("result")).getByRole("button", { name: "Show the graph" }).click();
  await (await code.view("states")).getByText("9 states").waitFor();
  await portray("bounded-graph");
});

scenario("compares two processes, and runs a query", "Relay.psf", async () => {
  await commandOn("Compare Two Processes…", "the first process", "Clock");
  await code.prompt("Compare Clock with");
  await code.pick("Jam");
  await code.prompt("with Jam by");
  await code.pick("strong");
  const view = await code.view("result");
  await see(view, "True of the left, false of the right");
  await portray("comparison");

  await commandOn("Run a Query…", "Query", "Jam");
  await code.prompt("Query Jam");
  await code.pick("Formula");
  await code.answer("Formula, such as", "[true*]<true>true");
  await see(view, "Jam : [true*]<true>true");
  await portray("query");
  await view.getByRole("button", { name: "Open in the simulator" }).click();
  await see(await code.view("simulator"), "deadlock");
});

scenario("reduces to a file, and compares with that file", "Relay.psf", async () => {
  const dialog = code.page.locator(".quick-input-box input");
  const file = path.join(code.folder, "Jam-strong.aut");
  await commandOn("Reduce a State Space…", "Reduce the state space of", "Jam");
  await code.prompt("Reduce Jam by");
  await code.pick("strong");
  await code.prompt("Write the reduced state space");
  await until("the file's name", async () => (await dialog.inputValue()) === file);
  await dialog.press("Enter");
  const view = await code.view("result");
  await see(view, `Written to ${file}`);
  assert.match(fs.readFileSync(file, "utf8"), /^des \(0,3,4\)/);

  await commandOn("Compare with Another File…", "the first process", "Jam");
  await code.prompt("Compare Jam with");
  await code.pick("Jam-strong.aut", file);
  await code.prompt("with Jam-strong.aut by");
  await code.pick("strong");
  await view.getByText("are strongly bisimilar").waitFor();
});

scenario("exports a process to a new document", "Relay.psf", async () => {
  await code.command("procalg: Export…");
  await code.prompt("Export Relay.psf as");
  await code.pick("mcrl2");
  await code.prompt("Export the process");
  await code.pick("Clock");
  await code.page.locator(".view-line").getByText(/^init/).waitFor();
  await code.command("View: Revert and Close Editor");
});

scenario("shows an initial algebra, the imports and a normal form", "Relay.psf", async () => {
  await code.command("procalg: Show the Initial Algebra");
  await see(await code.view("result"), "next(next(zero))");
  await portray("algebra");
  await code.command("procalg: Show the Import Graph");
  const modules = await nodesOf(await code.view("imports"));
  assert.deepEqual(modules.map(({ label }) => label).sort(), ["Amounts", "Relay"]);
  await portray("imports");
  await code.command("procalg: Show the Module's Normal Form");
  const form = code.page.locator(".monaco-editor[data-uri^=procalg-normal-form]");
  await form.getByText("plus").first().waitFor();
  await portray("normal-form");

  const numbers = path.join(code.folder, "Amounts.psf");
  const original = fs.readFileSync(numbers, "utf8");
  fs.writeFileSync(numbers, original.replace("[P0]", "[Q0]"));
  await code.clickLens("%20Relay.psf", "module", "Outdated: Amounts.psf has changed. Ask again");
  await form.getByText("Q0").waitFor();
  fs.writeFileSync(numbers, original);
});

scenario("makes a proof step at a subterm, and finds the rest", "Choice.psf", async () => {
  await code.clickLens("Choice.psf", "Left =", "Prove");
  const view = await code.view("proof");
  const option = (name) => view.getByRole("option").filter({ hasText: name }).first();
  await option("UNFOLD").click();
  await see(view, "= a . (b + c)");
  const sum = view.locator(".subterm", { hasText: /^\(?b \+ c\)?$/ });
  // The operator is in the middle. Playwright would take the middle of the first operand.
  const { width, height } = await until("the sum", () => sum.boundingBox());
  await sum.click({ position: { x: width / 2, y: height / 2 } });
  await view.locator(".subterm.chosen", { hasText: /^\(?b \+ c\)?$/ }).waitFor();
  await portray("proof");
  await option("ALT_COMM").click();
  await see(view, "= a . (c + b)");
  await view.getByRole("button", { name: "Undo" }).click();
  await view.getByText("A2", { exact: true }).waitFor({ state: "detached" });

  await view.getByRole("button", { name: "State a claim" }).click();
  await view.getByLabel("The claim").fill("Left = Right");
  await view.getByLabel("The claim").press("Enter");
  await see(view, "open");
  await view.getByRole("button", { name: "Find the proof" }).click();
  await see(view, "proved");
  await portray("proved");
  await code.command("View: Close All Editor Groups");
  await code.decide("save the proof", "Don't Save");
});

scenario("cancels an endless exploration", "Relay.psf", async () => {
  await code.clickLens("Relay.psf", "Endless =", "Explore");
  const progress = code.notification("Exploring Endless");
  await progress.waitFor();
  await portray("progress");
  await code.cancel("Exploring Endless");
  await progress.waitFor({ state: "detached" });
  await simulate("Clock");
});

scenario("shows markup in a specification as text", "markup.acs", async () => {
  const view = await simulate("Page", "markup.acs");
  await entry(view, "<img src=x>").click();
  await view.locator(".event", { hasText: "<img src=x>" }).waitFor();
  assert.equal(await view.locator("img").count(), 0);
  const policy = view.locator("meta[http-equiv=Content-Security-Policy]");
  assert.match(await policy.getAttribute("content"), /^default-src 'none'(?!.*unsafe)/);
});

scenario("leads from a limit to its setting", "Relay.psf", async () => {
  await code.reloadWith({ "procalg.maxStates": 50 });
  await code.open("Relay.psf");
  await code.clickLens("Relay.psf", "Endless =", "Explore");
  const message = code.notification("procalg.maxStates");
  await message.waitFor();
  await portray("limit");
  await message.getByRole("button", { name: "Open Settings" }).click();
  await code.page.locator(".settings-editor [data-key='procalg.maxStates']").waitFor();
});

scenario("says so when the server is missing", "Relay.psf", async () => {
  await code.reloadWith({ "procalg.serverPath": path.join(code.folder, "absent") });
  await code.open("Relay.psf");
  await code.notification("The procalg server is missing").waitFor();
  await portray("missing-server");
});

test("no view broke its content security policy, or threw", () => {
  assert.doesNotMatch(code.log, /Content Security Policy|\/dist\/\w+\.js/);
});

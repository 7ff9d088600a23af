// An mCRL2 file, from an error to a deadlock, and a formula about it. The file is that of ../workspace.
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const file = "Canteen.mcrl2";
const formula = "holds.mcf";

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  const copy = path.join(code.folder, file);
  fs.writeFileSync(copy, fs.readFileSync(copy, "utf8").replace("eat;", "eat"));
  fs.writeFileSync(path.join(code.folder, formula), "forall t: Tool . <hold(t)>true\n");
  fs.writeFileSync(
    path.join(code.folder, "Fair.mcrl2"),
    `map N: Pos; eqn N = 1;
act ask, get, idle; stop: Pos;
proc Idle = idle . Idle; Done(n: Pos) = delta;
     Stops = sum n: Pos . (n <= N) -> stop(n) . Done(n);
init allow({ask, get, idle}, ask . get || Idle);
`,
  );
});
after(() => code.stop());

scenario("mends an error in mCRL2, and replays a deadlock", file, async () => {
  const errors = code.editor(file).locator(".squiggly-error");
  await see(code.page.locator(".statusbar"), "mCRL2");
  await errors.waitFor();
  await code.goTo(file, "eat");
  await code.page.keyboard.press("End");
  await code.page.keyboard.type(";");
  await code.editor(file).locator(".view-line", { hasText: "eat;" }).waitFor();
  await errors.waitFor({ state: "detached" });
  await code.command("File: Save");

  await code.clickLens(file, "init allow", "Explore");
  const result = await code.view("result");
  await see(result, "hold(fork)");
  await see(result, "hold(knife)");
  await result.getByRole("button", { name: "Open in the simulator" }).click();
  const simulator = await code.view("simulator");
  await see(simulator, "step 2");
  await simulator
    .getByText(/deadlock/i)
    .first()
    .waitFor();
});

scenario("ties a formula file, and draws its evidence", formula, async () => {
  await see(code.page.locator(".statusbar"), "Modal formula");
  await code.clickLens(formula, "forall", "Pick its specification…");
  await code.prompt(`The specification of ${formula}`);
  await code.pick(file);
  await code.prompt(`Check ${formula} on`);
  await code.pick("init");
  await code.clickLens(formula, "forall", `Check on ${file}`);
  const result = await code.view("result");
  await see(result, "Yes:");
  await result.getByRole("button", { name: "Show the evidence as a graph" }).click();
  const graph = await code.view("states");
  await see(graph, "3 states, 2 transitions");
  fs.appendFileSync(path.join(code.folder, formula), "% Edited.\n");
  await graph.getByText(`${formula} has changed`).waitFor();
});

scenario("asks about fairness, hiding and valid ends", "Fair.mcrl2", async () => {
  await code.command("procalg: Run a Query…");
  await code.pick("init");
  await code.pick("Leads to");
  await code.answer("Leads to", "ask ~> get");
  const result = await code.view("result");
  await see(result, "Then for ever");
  await result.getByRole("button", { name: "Check only the fair runs" }).click();
  await see(result, "Yes:");

  await code.command("procalg: Compare Two Processes…");
  await code.pick("init");
  await code.prompt("Compare Fair.mcrl2 with");
  await code.pick("Idle");
  await code.pick("branching");
  await see(result, "No:");
  await result.getByLabel("Hide").fill("ask, get");
  await result.getByRole("button", { name: "Compare again" }).click();
  await see(result, "Yes:");

  await code.command("procalg: Find the Deadlocks…");
  await code.pick("With other values for constants…");
  await code.answer("Other values for constants", "N=3");
  await code.pick("Stops");
  await see(result, "Group 1: 1 deadlock");
  await result.getByLabel("An end is valid if").fill("at(Done(2))");
  await result.getByRole("button", { name: "Explore again" }).click();
  await see(result, "Group 1: 2 deadlocks");
  await result.getByRole("button", { name: "Simulate" }).last().click();
  await see(await code.view("simulator"), "step 1");
});

scenario("runs the properties of a project in the Test Explorer", file, async () => {
  const write = (name, text) => fs.writeFileSync(path.join(code.folder, name), text);
  fs.mkdirSync(path.join(code.folder, "properties"), { recursive: true });
  write("properties/Nobody eats.mcf", "[true* . eat]false");
  write("Canteen.mcrl2proj", `<root><spec>${file}</spec><property>Nobody eats</property></root>`);
  await code.clickLens(file, "init allow", "Nobody eats: Run");
  await see(await code.view("simulator"), "step 3");
  await code.command("Testing: Focus on Test Explorer View");
  const tests = code.page.locator(".test-explorer");
  await tests.getByLabel(/Canteen.mcrl2.*Failed/).waitFor();
});

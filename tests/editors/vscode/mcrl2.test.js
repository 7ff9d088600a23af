// An mCRL2 file, from an error to a deadlock. The file is that of ../workspace.
import fs from "node:fs";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);
const file = "Canteen.mcrl2";

before(async () => {
  await code.start(path.join(import.meta.dirname, "../workspace"));
  const copy = path.join(code.folder, file);
  fs.writeFileSync(copy, fs.readFileSync(copy, "utf8").replace("eat;", "eat"));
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

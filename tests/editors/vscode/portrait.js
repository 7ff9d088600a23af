// Takes the pictures in docs/images: a run of the alternating bit protocol, and its state graph.
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Workbench } from "./workbench.js";

const checkout = path.join(import.meta.dirname, "../../..");
/** Which entry of the menu to take at each step: a frame is garbled, and then arrives. */
const choices = [1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];

const code = new Workbench();
try {
  const settings = {
    "editor.fontSize": 12,
    "editor.lineHeight": 18,
    "editor.folding": false,
    "editor.lineNumbersMinChars": 2,
    "workbench.activityBar.location": "hidden",
    "procalg.followSource": false,
  };
  const viewport = { width: 1440, height: 880 };
  await code.start(path.join(checkout, "examples/abp"), { settings, viewport, scale: 1.5 });
  await code.command("View: Close Primary Side Bar");
  await code.open("Protocol.psf");
  await code.goTo("Protocol.psf", "ABP = ");
  await code.clickLens("Protocol.psf", "ABP = ", "Simulate");
  const view = await code.view("simulator");
  const entries = view.locator("#menu").getByRole("option");
  for (const [index, choice] of choices.entries()) {
    await entries.nth(choice - 1).click();
    await view.getByText(`step ${index + 1}`, { exact: true }).waitFor();
  }
  await entries.first().hover();
  await sleep(1500);
  await code.page.screenshot({ path: path.join(checkout, "docs/images/simulator.png") });

  await view.locator("#menu").press("g");
  const graph = await code.view("states");
  await code.command("View: Toggle Maximize Editor Group");
  await graph.getByLabel("Reduce").selectOption("strong");
  await sleep(3000);
  for (let count = 0; count < 48; count++) await graph.locator("#canvas").press("ArrowDown");
  await code.page.mouse.move(0, 0);
  await sleep(1500);
  await graph.locator("#page").screenshot({ path: path.join(checkout, "docs/images/graph.png") });
} finally {
  await code.stop();
}

// Takes docs/images/simulator.png: the alternating bit protocol, a few steps into a run.
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Workbench } from "./workbench.js";

const checkout = path.join(import.meta.dirname, "../../..");
/** Which entry of the menu to take at each step: a frame is garbled, and then arrives. */
const choices = [1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];

const code = new Workbench();
try {
  const settings = {
    "editor.wordWrap": "on",
    "editor.fontSize": 13,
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
} finally {
  await code.stop();
}

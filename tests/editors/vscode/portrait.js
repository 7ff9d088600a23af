// Takes docs/images/simulator.png: the alternating bit protocol, a few steps into a run.
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Workbench } from "./workbench.js";

const checkout = path.join(import.meta.dirname, "../../..");
const steps = [
  "accept(ping)",
  "sent(frame(ping,0))",
  "frame-lost",
  "sent(1)",
  "received(1)",
  "sent(frame(ping,0))",
  "received(frame(ping,0))",
  "deliver(ping)",
];

const code = new Workbench();
try {
  const viewport = { width: 1440, height: 860 };
  await code.start(path.join(checkout, "examples/abp"), { viewport, scale: 1.5 });
  await code.command("View: Close Primary Side Bar");
  await code.open("Protocol.psf");
  await code.goTo("Protocol.psf", "ABP = ");
  await code.clickLens("Protocol.psf", "ABP = ", "Simulate");
  const view = await code.view("simulator");
  const entries = view.locator("#menu").getByRole("option");
  for (const [index, label] of steps.entries()) {
    await entries.filter({ hasText: label }).first().click();
    await view.getByText(`step ${index + 1}`, { exact: true }).waitFor();
  }
  await entries.first().hover();
  await sleep(1500);
  await code.page.screenshot({ path: path.join(checkout, "docs/images/simulator.png") });
} finally {
  await code.stop();
}

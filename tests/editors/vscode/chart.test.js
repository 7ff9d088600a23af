// The simulator's chart and its endings, at a laptop's size.
// PROCALG_SCREENSHOTS=1 saves pictures, in both themes, in ../output.
import assert from "node:assert/strict";
import path from "node:path";
import { after, before } from "node:test";
import { scenariosIn, see } from "./scenario.js";
import { until, Workbench } from "./workbench.js";

const code = new Workbench();
const scenario = scenariosIn(code);

before(async () => {
  const viewport = { width: 1366, height: 768 };
  await code.start(path.join(import.meta.dirname, "../workspace"), { viewport });
  await code.command("View: Close Primary Side Bar");
});
after(() => code.stop());

async function portray(name) {
  for (let count = 0; process.env.PROCALG_SCREENSHOTS && count < 2; count++) {
    await code.screenshot(`${name}-${await code.switchTheme()}`);
  }
}

/** Takes the first entry with each of these texts. */
async function simulate(file, definition, texts) {
  await code.clickLens(file, definition, "Simulate");
  const view = await code.view("simulator");
  for (const [index, hasText] of texts.entries()) {
    await view.locator("#menu").getByRole("option").filter({ hasText }).first().click();
    await see(view, `step ${index + 1}`);
  }
  return view;
}

/** The number of vertical lines in a picture of the element, as the browser has painted it. */
async function paintedLines(element) {
  const picture = await element.screenshot();
  return code.page.evaluate(
    async (bytes) => {
      const image = await globalThis.createImageBitmap(new Blob([new Uint8Array(bytes)]));
      const canvas = new globalThis.OffscreenCanvas(image.width, image.height).getContext("2d");
      canvas.drawImage(image, 0, 0);
      const { data } = canvas.getImageData(0, image.height >> 1, image.width, 1);
      const greens = data.filter((_, index) => index % 4 === 1);
      const inked = [...greens].map((green) => Math.abs(green - greens[4]) > 25);
      return inked.filter((isInked, x) => isInked && !inked[x - 1]).length;
    },
    [...picture],
  );
}

scenario("points arrows at who gets data, and shows a step's source", "link.mcrl", async () => {
  const view = await simulate("link.mcrl", "Link =", ["rung", "sent(T)", "noise", "got(noise)"]);
  const ends = (label) =>
    view
      .locator(".event", { hasText: label })
      .locator("i")
      .evaluateAll((all) => all.map((end) => end.className));
  assert.deepEqual(await ends("rung"), ["dot", "dot"]);
  assert.deepEqual(await ends("sent(T)"), ["dot", "rightward"]);
  assert.deepEqual(await ends("got(noise)"), ["dot", "leftward"]);

  // Step 3 is of one atom, and the next of two.
  const highlights = code.editor("link.mcrl").locator(".cdr[class*=TextEditorDecorationType]");
  await view.locator("#history-3").click();
  await see(view, "step 3 of 4");
  await until("the one atom of step 3", async () => (await highlights.count()) === 1);
  await portray("chart");
});

scenario("draws eight narrow lines, and a deadlock with its cycle", "dinner.acs", async () => {
  const steps = [0, 1, 2, 3].map((number) => `Guest(${number},_) → Fork(${number})`);
  const view = await simulate("dinner.acs", "Dinner :=", steps);
  await portray("deadlock");
  assert.match(await view.locator(".cycle").textContent(), /^Fork\(0\)( → [^→]+){7} → Fork\(0\)$/);
  await view.locator("#menu .term").getByText("'take(1)").waitFor();
  assert.ok(await view.locator("#menu").evaluate((it) => it.scrollHeight <= it.clientHeight + 1));

  await view.getByRole("button", { name: "Reset" }).click();
  await see(view, "step 0 of 4");
  assert.equal(await paintedLines(view.locator(".lane.start")), 8);
});

scenario("says that a state may also terminate", "dinner.acs", async () => {
  await see(await simulate("dinner.acs", "Tip :=", ["pay"]), "It may also terminate here.");
});

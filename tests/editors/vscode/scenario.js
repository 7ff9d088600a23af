// What the test files share.
import { test } from "node:test";

/** A scenario starts with only the named file open, and leaves a picture if it fails. */
export function scenariosIn(code) {
  return (name, file, play) =>
    test(name, async () => {
      try {
        await code.closeAll();
        await code.open(file);
        await play();
      } catch (error) {
        await code.screenshot(`failed-${name.replace(/\W+/g, "-")}`);
        await code.dismissPrompt();
        throw error;
      }
    });
}

export const see = (view, text) => view.getByText(text, { exact: true }).first().waitFor();

// A click for the parts of VS Code that move or are drawn again at any moment: lenses, rows of a
// list and the buttons of a progress notification. A locator finds its element, presses and
// releases at three moments, and can hit a neighbour or nothing.

/**
 * Runs in the page, which cannot change meanwhile. Returns whether there was something to click.
 * @param {object} wanted
 * @param {string} wanted.within A selector for the container.
 * @param {string} [wanted.having] Text in the container.
 * @param {string} wanted.selector
 * @param {string} wanted.text The element's whole text.
 * @param {string} [wanted.above] For a lens, text in the line right under it.
 */
export function clickAtOnce({ within, having = "", selector, text, above }) {
  const { document, MouseEvent } = globalThis;
  const textOf = (element) => element.textContent.replaceAll("\u00a0", " ");
  const shown = (root, selector) =>
    [...root.querySelectorAll(selector)].filter((element) =>
      element.checkVisibility({ visibilityProperty: true }),
    );
  const root = shown(document, within).find((element) => textOf(element).includes(having));
  if (!root) return false;

  let found = shown(root, selector).filter((element) => textOf(element).trim() === text);
  if (above) {
    const [line] = shown(root, ".view-line")
      .filter((element) => textOf(element).includes(above))
      .map((element) => element.getBoundingClientRect())
      .sort((one, other) => one.y - other.y);
    found = found.filter((lens) => {
      const gap = line?.y - lens.getBoundingClientRect().y;
      return gap > 0 && gap < 1.25 * line.height;
    });
    // An editor that loses the focus stops asking for lenses.
    if (found.length === 0) root.querySelector(".inputarea, .native-edit-context")?.focus();
  }
  if (found.length === 0) return false;

  const { x, y, width, height } = found[0].getBoundingClientRect();
  const place = { clientX: x + width / 2, clientY: y + height / 2, view: globalThis };
  for (const type of ["mousedown", "mouseup", "click"]) {
    if (!found[0].isConnected && type === "mouseup") return false;
    const event = new MouseEvent(type, { ...place, bubbles: true, cancelable: true, detail: 1 });
    found[0].dispatchEvent(event);
  }
  return true;
}

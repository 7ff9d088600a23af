// A page's link to the extension.
import { type ComponentType, render } from "preact";
import type { CommonEvent, PageEvent, PageMessage, Pages, PageState } from "../pages";
import type { Location } from "../protocol";
import { Notice } from "./controls";
import "@vscode/codicons/dist/codicon.css";
import "./base.css";

declare function acquireVsCodeApi(): { postMessage(message: unknown): void };
const extension = acquireVsCodeApi();

export function send(event: CommonEvent | PageEvent<keyof Pages>): void {
  extension.postMessage(event);
}

/** Highlights places in the source. `reveal` is for when the user points, and may scroll to them. */
export function point(locations: (Location | null | undefined)[], reveal = true): void {
  send({ event: "point", locations: locations.filter((location) => !!location), reveal });
}

export function open(location: Location | null | undefined): void {
  if (location) send({ event: "open", location });
}

function Outdated({ change }: { change?: string }) {
  if (!change) return null;
  return (
    <Notice kind="warning">
      <span>Outdated: {change}.</span>{" "}
      <button class="link" onClick={() => send({ event: "again" })}>
        Ask again
      </button>
    </Notice>
  );
}

/** Draws the page again for each state that the extension sends. */
export function mount<Page extends keyof Pages>(
  Page: ComponentType<{ state: PageState<Page>; isOutdated: boolean }>,
): void {
  const root = document.getElementById("page") ?? document.body;
  let state: PageState<Page> | undefined;
  window.addEventListener("message", ({ data }: MessageEvent<PageMessage<Page>>) => {
    state = data.state ?? state;
    if (!state) return;
    render(
      <>
        <Outdated change={data.outdated} />
        <Page state={state} isOutdated={!!data.outdated} />
      </>,
      root,
    );
  });
  root.addEventListener("click", dropSecondClick, { capture: true });
  send({ event: "ready" });
}

/** By then another step may be under the pointer. An icon, such as Undo, is there to be repeated. */
function dropSecondClick(event: MouseEvent): void {
  const actsOnce = (event.target as Element).closest("[role=option], button:not(.icon)");
  if (event.detail > 1 && actsOnce) event.stopPropagation();
}

// The import graph: an arrow from each module to those that it imports.
import { useMemo, useState } from "preact/hooks";
import type { ImportGraph } from "../../protocol";
import { counted, useDefaultFocus } from "../controls";
import { mount, open } from "../host";
import { Diagram } from "./diagram";

const characterWidth = 7.5;

function Page({ state: graph }: { state: ImportGraph }) {
  const [selected, setSelected] = useState<string>();
  const [pointed, setPointed] = useState<string>();
  const elements = useMemo(
    () => [
      ...graph.nodes.map(({ name }, index) => ({
        data: { id: String(index), label: name, width: name.length * characterWidth + 20 },
        classes: ["module"],
      })),
      ...graph.edges.map(({ from, to }) => ({
        data: { source: String(from), target: String(to) },
      })),
    ],
    [graph],
  );
  useDefaultFocus("canvas");
  return (
    <>
      <header class="bar">
        <h1>Imports</h1>
        <span class="dim">{counted(graph.nodes.length, "module")}</span>
        <span class="spacer" />
        <span class="dim">Click a module to open it</span>
      </header>
      <Diagram
        elements={elements}
        layout="layers"
        selected={selected}
        emphasised={pointed ?? selected}
        onPoint={setPointed}
        onSelect={setSelected}
        onPick={(id) => open(graph.nodes[Number(id)]?.location)}
      />
    </>
  );
}

mount<"imports">(Page);

// Which atoms and processes have a breakpoint, and which are traced.
import { useState } from "preact/hooks";
import type { BreakMode, Simulation } from "../../protocol";
import { act } from "./act";

const modes: Record<BreakMode, string> = {
  "on-execution": "after taking a step with a breakpoint",
  "stop-when-one": "when a next step has a breakpoint",
  "stop-when-all": "when all next steps have a breakpoint",
};

export function Watches({ run }: { run: Simulation }) {
  const [filter, setFilter] = useState("");
  const items = run.items.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase()));

  const box = (list: "breakpoints" | "traced", names: string[], label: string) => {
    const checked = names.length > 0 && names.every((name) => run[list].includes(name));
    const others = run[list].filter((name) => !names.includes(name));
    const toggled = checked ? others : [...new Set([...others, ...names])];
    const toggle = () => act({ action: "configure", [list]: toggled });
    return <input type="checkbox" aria-label={label} checked={checked} onChange={toggle} />;
  };
  const listed = items.map(({ name }) => name);
  return (
    <div class="watches">
      <div class="bar">
        <input
          id="filter"
          placeholder="Filter"
          aria-label="Filter"
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
        <label>
          Halt a run
          <select
            value={run.mode}
            onChange={(event) =>
              act({ action: "configure", mode: event.currentTarget.value as BreakMode })
            }
          >
            {Object.entries(modes).map(([mode, words]) => (
              <option value={mode}>{words}</option>
            ))}
          </select>
        </label>
      </div>
      <table>
        <thead>
          <tr>
            <th>{box("breakpoints", listed, "Break on all that are listed")} Break</th>
            <th>{box("traced", listed, "Trace all that are listed")} Trace</th>
            <th>Name</th>
            <th>Kind</th>
          </tr>
        </thead>
        <tbody>
          {items.map(({ name, kind }) => (
            <tr key={`${kind} ${name}`}>
              <td>{box("breakpoints", [name], `Break on ${name}`)}</td>
              <td>{box("traced", [name], `Trace ${name}`)}</td>
              <td class="term">{name}</td>
              <td class="dim">{kind}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

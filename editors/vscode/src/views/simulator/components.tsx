// The tree of components, with what each can do and which of them the last step changed.
import type { AtomStatus, Component } from "../../protocol";
import { Icon } from "../controls";
import { open, point } from "../host";

const shownAtoms = 12;

const statuses: Record<AtomStatus, { icon: string; meaning: string }> = {
  enabled: { icon: "play", meaning: "can happen" },
  hidden: { icon: "eye-closed", meaning: "can happen, and is hidden" },
  communicates: { icon: "arrow-swap", meaning: "can communicate" },
  blocked: { icon: "circle-slash", meaning: "is blocked: it has no partner now" },
};

export function Components({ root }: { root: Component }) {
  return (
    <ul class="tree" aria-label="Components">
      <Branch component={root} />
    </ul>
  );
}

function Branch({ component }: { component: Component }) {
  // Operators that only wrap one another share a line, so that the components get the room.
  const names = [component.name];
  let inner = component;
  while (inner.children.length === 1 && inner.children[0]?.children.length) {
    inner = inner.children[0];
    names.push(inner.name);
  }
  if (inner.children.length === 0) return <Leaf component={component} />;
  return (
    <li>
      <div class="operator dim" title={names.join(" › ")}>
        {names.join(" › ")}
      </div>
      <ul>
        {inner.children.map((child) => (
          <Branch key={child.id} component={child} />
        ))}
      </ul>
    </li>
  );
}

function Leaf({ component }: { component: Component }) {
  const { name, lifeline, text, location, atoms, changed } = component;
  return (
    <li class={`component chips ${changed ? "changed" : ""}`}>
      {lifeline && (
        <span class="lifeline dim" title="Its line in the chart">
          {lifeline}:
        </span>
      )}
      <button
        class="link term name"
        title={changed ? `${text}\nChanged by the last step` : text}
        onClick={() => open(location)}
      >
        {name}
      </button>
      {atoms.slice(0, shownAtoms).map((atom) => (
        <button
          class={`chip term ${atom.status}`}
          title={`${atom.label} ${statuses[atom.status].meaning}`}
          onMouseEnter={() => point([atom.location])}
          onFocus={() => point([atom.location])}
          onClick={() => open(atom.location)}
        >
          <Icon name={statuses[atom.status].icon} />
          {atom.label}
        </button>
      ))}
      {atoms.length > shownAtoms && (
        <span
          class="dim"
          title={atoms
            .slice(shownAtoms)
            .map(({ label }) => label)
            .join("\n")}
        >
          and {atoms.length - shownAtoms} more
        </span>
      )}
    </li>
  );
}

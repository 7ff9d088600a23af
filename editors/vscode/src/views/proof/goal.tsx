// The last line of the current sequence, in which the user chooses a subterm.
import type { ComponentChildren } from "preact";
import type { Goal as GoalText, Subterm } from "../../protocol";
import { useKeys } from "../controls";
import { send } from "../host";

const choose = (position: string) => send({ event: "choose", position });

export function Goal({ goal, chosen }: { goal: GoalText; chosen?: string }) {
  const positions = positionsOf(goal.tree);
  const move = (by: number) => () =>
    choose(positions.at((positions.indexOf(chosen ?? "") + by) % positions.length) ?? "");
  const widen = () => choose((chosen ?? "").replace(/\.?\d+$/, ""));
  useKeys({ ArrowRight: move(1), ArrowLeft: move(-1), Backspace: widen });

  const draw = (node: Subterm): ComponentChildren => {
    const parts: ComponentChildren[] = [];
    let offset = node.start;
    for (const child of node.children) {
      parts.push(goal.text.slice(offset, child.start), draw(child));
      offset = child.end;
    }
    const onClick = (event: MouseEvent) => {
      event.stopPropagation();
      choose(node.position);
    };
    return (
      <span class={`subterm ${node.position === chosen ? "chosen" : ""}`} onClick={onClick}>
        {parts}
        {goal.text.slice(offset, node.end)}
      </span>
    );
  };
  return (
    <>
      <h2>
        Choose a subterm <span>click it or its operator, or use ← →</span>
      </h2>
      <div class="goal term">{draw(goal.tree)}</div>
    </>
  );
}

function positionsOf(node: Subterm): string[] {
  return [node.position, ...node.children.flatMap(positionsOf)];
}

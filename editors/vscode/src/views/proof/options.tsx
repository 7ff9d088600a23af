// The tactics, axioms and laws that apply to the chosen subterm, each with its result.
import { useLayoutEffect, useState } from "preact/hooks";
import type { PageState } from "../../pages";
import type { ProofAction } from "../../protocol";
import { List } from "../controls";
import { act } from "./act";
import type { Question } from "./page";

export function Options(props: {
  chosen: PageState<"proof">["chosen"];
  ask: (question: Question) => void;
}) {
  const { position = "", options = [] } = props.chosen ?? {};
  const [active, setActive] = useState(0);
  useLayoutEffect(() => setActive(0), [props.chosen]);

  const apply = (index: number) => {
    const option = options[index];
    if (!option) return;
    const { rule, reversed } = option;
    const action = (argument?: string): ProofAction => ({
      action: "step",
      position,
      rule,
      reversed,
      argument,
    });
    if (option.argument) props.ask({ ...option.argument, action });
    else act(action());
  };
  const rows = options.map(({ title, kind, description, result, argument }) => ({
    content: (
      <>
        <div class="name">
          <strong>{argument ? `${title}…` : title}</strong>
          <span class="dim">{description}</span>
          <span class={`kind ${kind}`}>{kind}</span>
        </div>
        {result && <div class="term outcome">{result}</div>}
      </>
    ),
  }));
  return (
    <>
      <h2>Steps that apply</h2>
      <List
        id="options"
        label="Steps that apply"
        rows={rows}
        active={active}
        onActive={setActive}
        onPick={apply}
        footer={props.chosen && rows.length === 0 && <p class="empty">None, to this subterm.</p>}
      />
    </>
  );
}

// The size of a state space, and its deadlocks.
import {
  type DeadlockGroup,
  type Exploration,
  listedDeadlocks,
  type Variation,
} from "../../protocol";
import { counted, withTerms } from "../controls";
import { send } from "../host";
import { Fields, Trace, Warnings } from "./parts";

interface Explored {
  exploration: Exploration;
  isReduced: boolean;
  asked: Variation;
}

export function ExplorationView({ exploration, isReduced, asked }: Explored) {
  const { states, transitions, deadlocks, validEnds, deadlockGroups: groups } = exploration;
  const ends: Record<string, number> =
    typeof validEnds === "number" ? { "valid ends": validEnds } : {};
  const { unless, deadlocks: most } = asked;
  const vary = (change: Variation) =>
    send({ event: "vary", change: { unless, deadlocks: most, ...change } });
  const shown = groups?.flatMap((group) => group.deadlocks).length ?? 1;
  const hasMore = deadlocks > shown && shown >= (most ?? 1);
  return (
    <>
      <dl class="figures">
        {Object.entries({ states, transitions, deadlocks, ...ends }).map(([name, count]) => (
          <div class={name === "deadlocks" ? (count > 0 ? "bad" : "good") : ""}>
            <dd>{count.toLocaleString("en")}</dd>
            <dt>{count === 1 ? name.slice(0, -1) : name}</dt>
          </div>
        ))}
      </dl>
      <Warnings warnings={exploration.warnings} />
      <p class="actions">
        <button onClick={() => send({ event: "graph" })}>Show the graph</button>{" "}
        {hasMore && (
          <button onClick={() => vary({ deadlocks: Math.max(listedDeadlocks, 4 * shown) })}>
            {groups ? "List more deadlocks" : "List the deadlocks"}
          </button>
        )}
      </p>
      {(deadlocks > 0 || unless) && (
        <Fields
          fields={[{ label: "An end is valid if", placeholder: "at(Done)", value: unless ?? "" }]}
          button="Explore again"
          ask={([text]) => vary({ unless: text === "" ? undefined : text })}
        />
      )}
      {groups?.map((group, number) => <Group group={group} number={number} />) ?? (
        <Trace
          title={isReduced ? "A trace to a deadlock" : "A shortest trace to a deadlock"}
          labels={exploration.run ?? exploration.deadlockTrace}
          verdict={exploration}
        />
      )}
    </>
  );
}

function Group({ group, number }: { group: DeadlockGroup; number: number }) {
  const { waiting, cycle, deadlocks } = group;
  return (
    <section>
      <h2>
        Group {number + 1}: {counted(deadlocks.length, "deadlock")}
      </h2>
      <div class="block">
        {cycle.length > 0 && <div>Each waits for the next: {[...cycle, cycle[0]].join(" → ")}</div>}
        {waiting.map((sentence) => (
          <div>{withTerms(sentence)}</div>
        ))}
      </div>
      {deadlocks.map(({ run, trace }, index) => (
        <p class="actions">
          <button onClick={() => send({ event: "deadlock", group: number, index })}>
            Simulate
          </button>{" "}
          <span class="term">{(run ?? trace).join("; ") || "at the start"}</span>
        </p>
      ))}
    </section>
  );
}

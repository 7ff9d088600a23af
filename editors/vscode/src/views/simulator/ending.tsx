// What a state is besides its steps: terminated, able to terminate, or a deadlock.
import type { Simulation } from "../../protocol";
import { Notice, withTerms } from "../controls";

export function Ending({ run }: { run: Simulation }) {
  if (run.status === "deadlock") return <Deadlock run={run} />;
  if (run.status === "terminated") return <Notice kind="pass">Terminated successfully.</Notice>;
  return run.terminates ? <Notice kind="pass">It may also terminate here.</Notice> : null;
}

function Deadlock({ run: { cycle, waiting } }: { run: Simulation }) {
  return (
    <Notice kind="error">
      <strong>Deadlock.</strong>
      {cycle.length > 0 && (
        <>
          {" Each waits for the next:"}
          <p class="cycle">{[...cycle, cycle[0]].join(" → ")}</p>
        </>
      )}
      {waiting.map((sentence) => (
        <p>{withTerms(sentence)}</p>
      ))}
    </Notice>
  );
}

// The answer to a comparison or a query, with its evidence.
import type { Judgement } from "../../pages";
import type { Variation, Verdict } from "../../protocol";
import { Notice } from "../controls";
import { send } from "../host";
import { Fields, Trace, Warnings } from "./parts";

const vary = (change: Variation) => send({ event: "vary", change });

export function VerdictView({ verdict, about, asked, sides }: Judgement) {
  const runner = verdict.side && sides?.[verdict.side];
  const labels = verdict.run ?? verdict.trace ?? verdict.simulate?.trace;
  return (
    <>
      {sides && (
        <dl class="sides">
          <dt>Left</dt>
          <dd class="term">{sides.left}</dd>
          <dt>Right</dt>
          <dd class="term">{sides.right}</dd>
        </dl>
      )}
      <Notice kind={verdict.holds ? "pass" : "error"}>
        <strong>{verdict.holds ? "Yes:" : "No:"}</strong> {verdict.message}
      </Notice>
      <Warnings warnings={verdict.warnings} />
      {about === "leads-to" && (
        <p class="actions">
          <button onClick={() => vary({ fair: !asked.fair })}>
            {asked.fair ? "Check all runs" : "Check only the fair runs"}
          </button>
        </p>
      )}
      {verdict.formula && (
        <>
          <h2>True of the left, false of the right</h2>
          <p class="term block">{verdict.formula}</p>
        </>
      )}
      <Valuation valuation={verdict.valuation} />
      {about === "formula" && !labels && (
        <p class="actions">
          <button onClick={() => send({ event: "graph" })}>Show the evidence as a graph</button>{" "}
          <button onClick={() => send({ event: "save" })}>Save it as .aut…</button>
        </p>
      )}
      <Trace
        title={
          runner ? (
            <>
              A run of the {verdict.side}: <span class="term">{runner}</span>
            </>
          ) : (
            "Trace"
          )
        }
        labels={labels}
        verdict={verdict}
      />
      {about === "comparison" && <Adjustments verdict={verdict} asked={asked} />}
    </>
  );
}

function Valuation({ valuation = {} }: Pick<Verdict, "valuation">) {
  const entries = Object.entries(valuation);
  if (entries.length === 0) return null;
  return (
    <>
      <h2>Values of the variables</h2>
      <p class="term block">{entries.map(([name, value]) => `${name} = ${value}`).join("\n")}</p>
    </>
  );
}

function Adjustments({ verdict, asked }: Pick<Judgement, "verdict" | "asked">) {
  const { tau = [], renameLeft = [], renameRight = [] } = asked;
  const proposed = verdict.alphabets?.renameLeft ?? [];
  const listed = (text = "") => text.split(/[\s,;]+/).filter(Boolean);
  const renamings = (text = "") => listed(text.replace(/\s*=\s*/g, "="));
  return (
    <>
      <h2>Hide and rename</h2>
      {proposed.length > 0 && (
        <p class="actions">
          <button onClick={() => vary({ renameLeft: [...renameLeft, ...proposed] })}>
            Compare with these renamings
          </button>{" "}
          <span class="term">{proposed.join(", ")}</span>
        </p>
      )}
      <Fields
        fields={[
          { label: "Hide", placeholder: "a, b", value: tau.join(", ") },
          { label: "Rename on the left", placeholder: "old=new", value: renameLeft.join(", ") },
          { label: "Rename on the right", placeholder: "old=new", value: renameRight.join(", ") },
        ]}
        button="Compare again"
        ask={([hidden, left, right]) =>
          vary({ tau: listed(hidden), renameLeft: renamings(left), renameRight: renamings(right) })
        }
      />
    </>
  );
}

// The proof assistant: the proof so far, the expression to work on, and the steps that apply.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { PageState } from "../../pages";
import type { Proof, ProofAction } from "../../protocol";
import { focusOn, IconButton, Notice, useDefaultFocus, useKeys } from "../controls";
import { mount, send } from "../host";
import { act } from "./act";
import { Goal } from "./goal";
import { Options } from "./options";
import "./page.css";

/** A text that the user must give before an action can be sent. */
export interface Question {
  prompt: string;
  suggestion?: string | null;
  /** The part of the suggestion that typing replaces. */
  selection?: { start: number; end: number };
  action: (answer: string) => ProofAction;
}

function Page({ state, isOutdated }: { state: PageState<"proof">; isOutdated: boolean }) {
  const { proof, chosen, error } = state;
  const [question, setQuestion] = useState<Question>();
  const dismiss = () => {
    if (question && document.hasFocus()) focusOn("options");
    setQuestion(undefined);
  };
  const isAnswered = useRef(false);
  const submit = (action: ProofAction) => {
    isAnswered.current = true;
    act(action);
  };
  // A refused answer stays in its field, as does one that is being typed when the server restarts.
  useLayoutEffect(() => {
    if (isAnswered.current && !error) dismiss();
    isAnswered.current = false;
  }, [proof]);
  useLayoutEffect(dismiss, [proof.current, proof.goal?.text]);
  useDefaultFocus("options");
  return (
    <>
      <Toolbar proof={proof} isOutdated={isOutdated} ask={setQuestion} />
      <Sequences proof={proof} />
      {error && <Notice kind="error">{error}</Notice>}
      {!error && !isOutdated && proof.message && (
        <Notice kind={proof.proved ? "pass" : "info"}>{proof.message}</Notice>
      )}
      {question && (
        <Field key={question.prompt} question={question} onSubmit={submit} onCancel={dismiss} />
      )}
      {proof.goal && <Goal goal={proof.goal} chosen={chosen?.position} />}
      <Options chosen={chosen} ask={setQuestion} />
    </>
  );
}

function Toolbar(props: { proof: Proof; isOutdated: boolean; ask: (question: Question) => void }) {
  const { proof, isOutdated, ask } = props;
  const verdict = proof.proved ? "proved" : "open";
  const status = isOutdated ? "outdated" : verdict;
  const undo = () => act({ action: "undo" });
  const redo = () => act({ action: "redo" });
  const save = () => send({ event: "save" });
  const write = () => send({ event: "export" });
  const claim = () =>
    ask({
      prompt: "The claim",
      suggestion: proof.suggestedClaim?.text,
      selection: proof.suggestedClaim,
      action: (text) => ({ action: "claim", claim: text }),
    });
  const search = () => (proof.claim ? act({ action: "search" }) : claim());
  const sequence = () =>
    ask({
      prompt: "Start a sequence from",
      action: (expression) => ({ action: "sequence", expression }),
    });
  useKeys({ u: undo, U: redo, c: claim, f: search, n: sequence, s: save, x: write });
  return (
    <header class="bar">
      <h1>{proof.claim ?? "Proof"}</h1>
      {proof.claim && <span class={`status ${status === "proved" ? "good" : ""}`}>{status}</span>}
      <button class="link" title="(c)" onClick={claim}>
        {proof.claim ? "change" : "State a claim"}
      </button>
      <span class="spacer" />
      <div class="tools">
        <IconButton
          icon="discard"
          label="Undo"
          shortcut="u"
          disabled={!proof.canUndo}
          onClick={undo}
        />
        <IconButton
          icon="redo"
          label="Redo"
          shortcut="U"
          disabled={!proof.canRedo}
          onClick={redo}
        />
        <IconButton icon="add" label="New sequence" shortcut="n" onClick={sequence} />
        <IconButton
          icon="wand"
          label="Find the proof"
          shortcut="f"
          disabled={proof.proved}
          onClick={search}
        />
        <hr />
        <IconButton icon="save" label="Save the proof" shortcut="s" onClick={save} />
        <IconButton icon="export" label="Export" shortcut="x" onClick={write} />
      </div>
    </header>
  );
}

function Sequences({ proof }: { proof: Proof }) {
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    root.current?.querySelector(".current > :last-child")?.scrollIntoView({ block: "nearest" });
  }, [proof.current, proof.goal?.text]);
  return (
    <div class={proof.proved ? "sequences finished" : "sequences"} ref={root}>
      {proof.sequences.map(({ label, start, lines }) => (
        <section class={label === proof.current ? "current" : ""}>
          <div class="line">
            <span class="label">{label}</span>
            <span class="term start">{start}</span>
            {label !== proof.current && (
              <button class="link" onClick={() => act({ action: "select", sequence: label })}>
                go on here
              </button>
            )}
          </div>
          {lines.map((line) => (
            <div class="line">
              <span class="label dim">{line.label}</span>
              <span class="term derived">= {line.text}</span>
              <span class="rule dim">{line.rule}</span>
            </div>
          ))}
        </section>
      ))}
      {proof.definitions.length > 0 && <Definitions proof={proof} />}
    </div>
  );
}

function Definitions({ proof }: { proof: Proof }) {
  return (
    <section class="definitions">
      {proof.definitions.map(({ name, text }, index) => (
        <div class="line">
          <span class="label dim">{index === 0 && "with"}</span>
          <span class="term derived">
            {name} = {text}
          </span>
        </div>
      ))}
      <div class="chips">
        {proof.pending.map((expression) => (
          <button onClick={() => act({ action: "sequence", expression })}>
            Work on {expression}
          </button>
        ))}
      </div>
    </section>
  );
}

interface FieldProps {
  question: Question;
  onSubmit: (action: ProofAction) => void;
  onCancel: () => void;
}

function Field({ question, onSubmit, onCancel }: FieldProps) {
  const [answer, setAnswer] = useState(question.suggestion ?? "");
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    focusOn("answer");
    const { selection } = question;
    if (selection) input.current?.setSelectionRange(selection.start, selection.end);
  }, []);
  const submit = () => onSubmit(question.action(answer));
  return (
    <div class="bar">
      <label class="spacer">
        {question.prompt}
        <input
          id="answer"
          ref={input}
          class="term spacer"
          spellcheck={false}
          value={answer}
          onInput={(event) => setAnswer(event.currentTarget.value)}
          onKeyDown={({ key }) => {
            if (key === "Enter") submit();
            if (key === "Escape") onCancel();
          }}
        />
      </label>
      <button class="primary" onClick={submit}>
        Apply
      </button>
      <button onClick={onCancel}>Cancel</button>
    </div>
  );
}

mount<"proof">(Page);

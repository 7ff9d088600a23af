// The controls that several pages use.
import { type ComponentChildren, toChildArray } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";

export function Icon({ name, title }: { name: string; title?: string }) {
  return <span class={`codicon codicon-${name}`} title={title} aria-hidden={!title} />;
}

export function IconButton(props: {
  icon: string;
  label: string;
  shortcut?: string;
  disabled?: boolean;
  onClick: () => void;
}) {
  const title = props.shortcut ? `${props.label} (${props.shortcut})` : props.label;
  return (
    <button
      class="icon"
      title={title}
      aria-label={props.label}
      aria-disabled={props.disabled}
      onClick={props.disabled ? undefined : props.onClick}
    >
      <Icon name={props.icon} />
    </button>
  );
}

export function Notice(props: {
  kind: "error" | "warning" | "info" | "pass";
  children: ComponentChildren;
}) {
  return (
    <div class={`notice ${props.kind}`} role={props.kind === "error" ? "alert" : "status"}>
      <Icon name={props.kind} />
      <div>{toChildArray(props.children).map(withTerms)}</div>
    </div>
  );
}

/** The server's messages quote terms between backticks. */
export function withTerms(child: ComponentChildren): ComponentChildren {
  if (typeof child !== "string") return child;
  const parts = child.split(/`([^`]+)`/);
  return parts.map((part, index) => (index % 2 ? <span class="term quoted">{part}</span> : part));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** A list with one active row, which follows the pointer and the arrow keys. */
export function List(props: {
  id: string;
  label: string;
  rows: { class?: string; content: ComponentChildren }[];
  active: number;
  onActive: (index: number) => void;
  onPick: (index: number) => void;
  header?: ComponentChildren;
  footer?: ComponentChildren;
}) {
  const { id, rows, active, onActive, onPick } = props;
  const list = useRef<HTMLDivElement>(null);
  const pointed = useRef(-1);

  useLayoutEffect(() => {
    // Scrolling to a row under the pointer would put another row there.
    if (pointed.current !== active && list.current) scrollToActive(list.current);
    pointed.current = -1;
  }, [active, rows.length]);

  const onKeyDown = (event: KeyboardEvent) => {
    const move = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 }[event.key];
    if (rows.length === 0 || event.target !== list.current) return;
    if (move) onActive(Math.max(0, Math.min(rows.length - 1, active + move)));
    else if (event.key === "Enter" || event.key === " ") onPick(active);
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={list}
      id={id}
      class="list"
      role="listbox"
      tabIndex={0}
      aria-label={props.label}
      aria-activedescendant={`${id}-${active}`}
      onKeyDown={onKeyDown}
    >
      {props.header}
      {rows.map((row, index) => (
        <div
          id={`${id}-${index}`}
          class={`row ${row.class ?? ""}`}
          role="option"
          aria-selected={index === active}
          onClick={() => onPick(index)}
          onMouseMove={(event) => {
            if (event.movementX === 0 && event.movementY === 0) return;
            if (index !== active) pointed.current = index;
            onActive(index);
          }}
        >
          {row.content}
        </div>
      ))}
      {props.footer}
    </div>
  );
}

function scrollToActive(list: HTMLElement): void {
  const { scrollLeft } = list;
  list.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
  list.scrollLeft = scrollLeft;
}

/** Binds single keys for the whole page, except while the user types in a field. */
export function useKeys(keys: Record<string, () => void>): void {
  const latest = useRef(keys);
  latest.current = keys;
  // A later effect would lose a key that comes right after the first drawing.
  useLayoutEffect(() => {
    const listener = (event: KeyboardEvent) => {
      const typing = (event.target as Element).matches("input:not([type=checkbox]), select");
      if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
      const action = latest.current[event.key];
      if (!action) return;
      event.preventDefault();
      action();
    };
    document.addEventListener("keydown", listener);
    return () => document.removeEventListener("keydown", listener);
  }, []);
}

export function focusOn(id: string): void {
  document.getElementById(id)?.focus({ preventScroll: true });
}

/** Gives an element the focus whenever the page has it and nothing in the page does. */
export function useDefaultFocus(id: string): void {
  useEffect(() => {
    const claim = () => {
      if (document.hasFocus() && document.activeElement === document.body) focusOn(id);
    };
    claim();
    window.addEventListener("focus", claim);
    return () => window.removeEventListener("focus", claim);
  });
}

---@meta
-- The shapes of the server's answers. See docs/editor-commands.md.

---@class procalg.Answer
---@field basis? table What it was made from.
---@field ask_again? fun() The plug-in adds this to the answer of a tool.
---@field keys? procalg.Key[] And these, which its window gets.

---@class procalg.Target
---@field uri string
---@field module? string
---@field process? string
---@field define? string[]
---@field timeout? number

---@class procalg.Query: procalg.Target
---@field formula? string
---@field formulaUri? string
---@field leadsTo? string
---@field fair? boolean
---@field path? string
---@field weak? boolean

---@class procalg.Choices
---@field relations { name: string, description: string }[]
---@field equivalences { name: string, description: string }[]
---@field strategies string[]
---@field forms { name: string, description: string, ending: string }[]

---@class procalg.Start: procalg.Target
---@field trace? string[]
---@field traceFile? string
---@field foundOn? table
---@field watch? procalg.Watch

---@class procalg.Watch
---@field breakpoints string[]
---@field traced string[]
---@field mode string

---@class procalg.Step
---@field label string
---@field hidden? string What a silent step was.
---@field locations lsp.Location[]
---@field participants { component: string, name: string, action: string, receives: boolean }[]
---@field who string

---@class procalg.MenuEntry: procalg.Step
---@field detail? string
---@field open { name: string, sort: string, suggestions: string[] }[]
---@field condition? string
---@field breakpoint boolean

---@class procalg.PastStep: procalg.Step
---@field traced string[]

---@class procalg.Component
---@field name string
---@field lifeline? string
---@field location? lsp.Location
---@field changed boolean
---@field atoms { label: string, status: string, location?: lsp.Location }[]
---@field children procalg.Component[]

---@class procalg.Simulation: procalg.Answer
---@field simulation integer
---@field revision integer
---@field uri string
---@field module? string
---@field define? string[]
---@field process string
---@field status 'running'|'terminated'|'deadlock'
---@field menu procalg.MenuEntry[]
---@field position integer
---@field length integer The position, with the steps that were undone.
---@field steps procalg.PastStep[]
---@field future procalg.PastStep[]
---@field components procalg.Component
---@field terminates boolean
---@field cycle string[]
---@field waiting string[]
---@field chart? { heads: string, rows: string[] }
---@field breakpoints string[]
---@field traced string[]
---@field mode string
---@field items { name: string, kind: 'atom'|'process' }[]
---@field seed? integer
---@field stopped? string
---@field shortfall? string Why the trace was not followed to its end.
---@field notes? string[]

---@class procalg.Verdict: procalg.Answer
---@field message string
---@field holds? boolean
---@field formula? string
---@field warnings? string[]
---@field side? 'left'|'right' Whose run it is, in a comparison.
---@field trace? string[]
---@field run? string[]
---@field simulate? procalg.Start
---@field loopStart? integer
---@field valuation? table<string, string>
---@field deadlockGroups? procalg.DeadlockGroup[]

---@class procalg.DeadlockGroup
---@field waiting string[]
---@field cycle string[]
---@field deadlocks { trace: string[], run?: string[], simulate: procalg.Start }[]

---@class procalg.Graph: procalg.Answer
---@field message string
---@field nodes { id: integer, deadlock: boolean, frontier: boolean, replay: procalg.Start }[]
---@field edges { from: integer, label: string, to: integer }[]

---@alias procalg.Sides { left: string, right: string } The names of what is compared.

---@class procalg.Assertion
---@field uri string
---@field module? string
---@field text string
---@field name? string That of a property of a project.
---@field declaredValues? string[] Those of the `@values` before it.
---@field range? lsp.Range

---@class procalg.Rewriting: procalg.Answer
---@field normalForm string
---@field warnings? string[]
---@field trace? { redex: string, result: string, equation: string, depth: integer, location?: lsp.Location }[]

---@class procalg.Subterm
---@field position string
---@field start integer An offset in the goal's text, in UTF-16 units.
---@field end integer
---@field children procalg.Subterm[]

---@class procalg.Proof: procalg.Answer
---@field suggestedClaim? { text: string }
---@field proof integer
---@field uri string
---@field module? string
---@field proofFile? string The path that it was loaded from, or last saved to.
---@field unsaved boolean
---@field claim? string
---@field proved boolean
---@field current string
---@field message? string
---@field sequences { label: string, start: string, lines: { label: string, text: string, rule: string }[] }[]
---@field definitions { name: string, text: string }[]
---@field pending string[]
---@field goal? { text: string, tree: procalg.Subterm }

---@class procalg.ProofOption
---@field rule string
---@field reversed boolean
---@field title string
---@field description string
---@field result? string
---@field argument? { prompt: string, suggestion?: string }

//! Random specifications with finitely many states, in each language. Their process is `Main`.

use fastrand::Rng;
use procalg_analysis::Language;

use crate::{Fixture, mcrl, psf};

/// The number of recursive processes.
const PROCESSES: usize = 3;

pub struct Generator {
    language: Language,
    rng: Rng,
    /// The variables in scope.
    scope: Vec<String>,
    variable_count: usize,
}

/// The operators that last or that start others. `@` is the operand that is nested, and `#` another.
pub fn operators(language: Language) -> &'static [&'static str] {
    match language {
        Language::Acs => &[
            "@ | #",
            "# | @",
            "@; #",
            "#; @",
            "@ + #",
            "@ + SKIP",
            "@\\{a}",
            "@\\{b, e}",
            "@ | Spawn(0)",
        ],
        Language::Mcrl => &[
            "@ || #",
            "# || @",
            "@ . #",
            "# . @",
            "@ + #",
            "@ ||_ #",
            "# | @",
            "sum(w:D, u(w) . @)",
            "encap({s,r},@)",
            "hide({c,a},@)",
            "rename({s->r},@)",
            "@ || Spawn(d0)",
        ],
        _ => &[
            "@ || #",
            "# || @",
            "@ . #",
            "# . @",
            "@ + #",
            "@ * #",
            "# * @",
            "merge(w in Low, u(w) . @)",
            "encaps(H, @)",
            "hide(I, @)",
            "prio(Some > atoms, @)",
            "prio(I > H > atoms, @)",
            "interrupt(@, #)",
            "interrupt(#, @)",
            "disrupt(@, #)",
            "disrupt(#, @)",
            "@ || Spawn(d0)",
        ],
    }
}

impl Generator {
    pub fn new(language: Language, seed: u64) -> Self {
        Self {
            language,
            rng: Rng::with_seed(seed),
            scope: Vec::new(),
            variable_count: 0,
        }
    }

    /// A specification whose process has this many components, and its text.
    pub fn fixture(self, components: usize) -> (Fixture, String) {
        self.with_main(|this| match this.rng.u8(..4) {
            0 => this.with_variable(|this| {
                [this.finite(1), this.system(components)].join(this.sequence())
            }),
            _ => this.system(components),
        })
    }

    /// Its process has a merge within the second operator, and that within the first.
    pub fn nested(self, operators: [&str; 2]) -> (Fixture, String) {
        self.with_main(|this| {
            let merge = format!("({} {} {})", this.small(), this.merge(), this.small());
            operators
                .iter()
                .rev()
                .fold(merge, |inner, operator| this.applied(operator, &inner))
        })
    }

    fn small(&mut self) -> String {
        match self.rng.u8(..5) {
            0 => self.call(),
            depth => self.finite(usize::from(depth % 2)),
        }
    }

    fn applied(&mut self, operator: &str, inner: &str) -> String {
        let other = self.small();
        let parts: Vec<_> = operator
            .split('@')
            .map(|it| it.replace('#', &format!("({other})")))
            .collect();
        format!("({})", parts.join(&format!("({inner})")))
    }

    /// A process that creates two others.
    fn spawner(&mut self) -> String {
        self.scope = vec!["x".into()];
        let (atom, child) = (self.atom(), self.finite(0));
        match self.language {
            Language::Acs => {
                format!("(({atom}; ({child} | Spawn(x+1))) if x <> 2) + (tau if x = 2)")
            }
            Language::Mcrl => format!("b <| eq(x,d2) |> {atom} . ({child} || Spawn(next(x)))"),
            _ => format!("[eq(x,d2) = F] -> {atom} . ({child} || Spawn(next(x))) + [x = d2] -> b"),
        }
    }

    fn with_main(mut self, main: impl FnOnce(&mut Self) -> String) -> (Fixture, String) {
        let mut definitions = vec![("Spawn(x)".to_owned(), self.spawner())];
        for process in 0..PROCESSES {
            self.scope = vec!["x".into()];
            definitions.push((format!("P{process}(x)"), self.recursive_body()));
            if self.language != Language::Mcrl && self.rng.bool() {
                self.scope.clear();
                definitions.push((
                    format!("P{process}({})", self.constant()),
                    self.recursive_body(),
                ));
            }
        }
        self.scope.clear();
        definitions.push(("Main".into(), main(&mut self)));
        let lines = definitions.iter().map(|(head, body)| match self.language {
            Language::Acs => format!("{head} := {body}.\n"),
            Language::Mcrl => format!("{} = {body}\n", head.replace("(x)", "(x:D)")),
            _ => format!("{head} = {body}\n"),
        });
        let text: String = lines.collect();
        let fixture = match self.language {
            Language::Acs => Fixture::new(Language::Acs, &text).with_values(None, "0,1,2"),
            Language::Mcrl => mcrl::fixture(&text),
            _ => psf::fixture("Main Spawn : D P0 : D  P1 : D  P2 : D", &text),
        };
        (fixture, text)
    }

    /// A μCRL specification whose process is linear, and its text.
    pub fn linear(mut self) -> (Fixture, String) {
        self.scope = ["w", "x", "y", "z"].map(String::from).into();
        let summands: Vec<_> = (0..self.rng.usize(2..7)).map(|_| self.summand(2)).collect();
        let main = if self.rng.bool() {
            self.filtered("L(d0,d1,d0,d2)")
        } else {
            "L(d0,d0,d0,d0)".into()
        };
        let text = format!(
            "L(w:D,x:D,y:D,z:D) = {}\nMain = {main}\n",
            summands.join("\n  + ")
        );
        (mcrl::fixture(&text), text)
    }

    fn summand(&mut self, depth: usize) -> String {
        match if depth == 0 { 0 } else { self.rng.u8(..5) } {
            0 => {
                let arguments = ["w", "x", "y", "z"].map(|same| {
                    if self.rng.u8(..3) == 0 {
                        self.term()
                    } else {
                        same.into()
                    }
                });
                format!("{}.L({})", self.atom(), arguments.join(","))
            }
            1 => self.with_variable(|this| this.summand(depth - 1)),
            2 => {
                let body = self.summand(depth - 1);
                self.guarded(&body)
            }
            3 => format!(
                "({} + {})",
                self.summand(depth - 1),
                self.summand(depth - 1)
            ),
            _ => format!(
                "({} <| {} |> {})",
                self.summand(depth - 1),
                self.guard(),
                self.summand(depth - 1)
            ),
        }
    }

    fn system(&mut self, components: usize) -> String {
        if components == 1 {
            return if self.rng.u8(..4) == 0 {
                self.finite(3)
            } else {
                self.call()
            };
        }
        let left = self.rng.usize(1..components);
        let (left, right) = (self.system(left), self.system(components - left));
        let mut system = format!("({left} {} {right})", self.merge());
        while self.rng.u8(..5) < 2 {
            system = self.filtered(&system);
        }
        if self.rng.u8(..4) == 0 {
            let operator = self.pick(operators(self.language));
            system = self.applied(operator, &system);
        }
        system
    }

    /// Each summand starts with an action, and may end with a call.
    fn recursive_body(&mut self) -> String {
        let summands = (0..self.rng.usize(1..=3)).map(|_| {
            self.with_variable(|this| {
                let mut parts = vec![this.atom()];
                if this.rng.bool() {
                    parts.push(this.finite(2));
                }
                if this.rng.u8(..6) > 0 {
                    parts.push(this.call());
                }
                let summand = format!("({})", parts.join(this.sequence()));
                if this.rng.u8(..3) == 0 {
                    this.guarded(&summand)
                } else {
                    summand
                }
            })
        });
        summands.collect::<Vec<_>>().join(" + ")
    }

    fn finite(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.leaf();
        }
        match self.rng.u8(..10) {
            0 => self.leaf(),
            1 => self.with_variable(|this| this.finite(depth - 1)),
            2 | 3 => {
                let body = self.finite(depth - 1);
                if self.rng.bool() {
                    self.guarded(&body)
                } else {
                    self.filtered(&body)
                }
            }
            _ => {
                let (left, right) = (self.finite(depth - 1), self.finite(depth - 1));
                self.binary(&left, &right)
            }
        }
    }

    fn binary(&mut self, left: &str, right: &str) -> String {
        let operator = match (self.rng.u8(..9), self.language) {
            (0, Language::Mcrl) => "||_",
            (1, Language::Mcrl) => "|",
            (2, Language::Mcrl) => return format!("({left} <| {} |> {right})", self.guard()),
            (0, Language::Psf) => return format!("interrupt({left}, {right})"),
            (1, Language::Psf) => return format!("disrupt({left}, {right})"),
            (2, Language::Psf) => "*",
            (3 | 4, _) => self.merge(),
            (5 | 6, _) => self.sequence(),
            _ => "+",
        };
        format!("({left} {operator} {right})")
    }

    /// In the scope of a new variable, most of the time.
    fn with_variable(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        if self.rng.u8(..3) == 0 {
            return body(self);
        }
        self.variable_count += 1;
        let (name, input) = (
            format!("v{}", self.variable_count),
            self.pick(&["a", "b", "c"]),
        );
        self.scope.push(name.clone());
        let body = body(self);
        self.scope.pop();
        match (self.language, self.rng.u8(..6)) {
            (Language::Acs, 0) => format!("(({input}({name}) + e); {body})"),
            (Language::Acs, 1) => format!("(({input}({name}) | e); {body})"),
            (Language::Acs, _) => format!("({input}({name}); {body})"),
            (Language::Mcrl, _) => format!("sum({name}:D, {body})"),
            (_, 0 | 1) => format!("sum({name} in Low, {body})"),
            _ => format!("sum({name} in D, {body})"),
        }
    }

    fn guarded(&mut self, body: &str) -> String {
        let guard = self.guard();
        match self.language {
            Language::Acs => format!("({body} if {guard})"),
            Language::Mcrl => format!("({body} <| {guard} |> delta)"),
            _ => format!("([{guard}] -> {body})"),
        }
    }

    fn guard(&mut self) -> String {
        let (left, right) = (self.term(), self.term());
        match (self.language, self.rng.bool()) {
            (Language::Mcrl, _) if self.rng.u8(..3) == 0 => {
                format!("and(eq({left},{right}),{})", self.guard())
            }
            (Language::Mcrl, true) => format!("eq({left},{right})"),
            (Language::Mcrl, false) => format!("not(eq({left},{right}))"),
            (Language::Acs, false) => format!("{left} <> {right}"),
            (_, false) => format!("eq({left},{right}) = F"),
            (_, true) => format!("{left} = {right}"),
        }
    }

    fn filtered(&mut self, body: &str) -> String {
        let forms: &[&str] = match self.language {
            Language::Acs => &["@\\{a}", "@\\{b, e}", "@#[a/b]", "@#[b/c, c/b]"],
            Language::Mcrl => &[
                "encap({s,r},@)",
                "encap({s2,r2,a},@)",
                "encap({c,u},@)",
                "hide({c,a},@)",
                "hide({r},@)",
                "rename({s->r},@)",
                "rename({c->s,u->r},@)",
            ],
            _ => &[
                "encaps(H, @)",
                "encaps(Some, @)",
                "encaps(Others, @)",
                "hide(I, @)",
                "hide(Some, @)",
                "prio(Some > atoms, @)",
                "prio(I > H > atoms, @)",
            ],
        };
        format!("({})", self.pick(forms).replace('@', &format!("({body})")))
    }

    fn leaf(&mut self) -> String {
        match (self.rng.u8(..12), self.language) {
            (0, Language::Acs) => "STOP".into(),
            (1 | 2, Language::Acs) => "SKIP".into(),
            (0, _) => "delta".into(),
            _ => self.atom(),
        }
    }

    fn atom(&mut self) -> String {
        let forms: &[&str] = match self.language {
            Language::Acs => &[
                "tau", "e", "'e", "'a(@)", "'b(@)", "'c(@)", "a(#)", "'a(@,@)", "a(#,#)",
            ],
            Language::Mcrl => &[
                "tau", "a", "b", "s(@)", "r(@)", "u(@)", "s2(@,@)", "r2(@,@)",
            ],
            _ => &[
                "skip", "a", "b", "s(@)", "r(@)", "u(@)", "s2(@,@)", "r2(@,@)",
            ],
        };
        let parts = self.pick(forms).chars().map(|letter| match letter {
            '@' => self.term(),
            '#' => self.constant(),
            _ => letter.to_string(),
        });
        parts.collect()
    }

    fn call(&mut self) -> String {
        format!("P{}({})", self.rng.usize(..PROCESSES), self.term())
    }

    fn term(&mut self) -> String {
        if self.scope.is_empty() || self.rng.u8(..4) == 0 {
            return self.constant();
        }
        let variable = &self.scope[self.rng.usize(..self.scope.len())];
        match (self.rng.u8(..4), self.language) {
            (0, Language::Acs) => format!("({variable}+1 mod 3)"),
            (0, _) => format!("next({variable})"),
            _ => variable.clone(),
        }
    }

    fn constant(&mut self) -> String {
        let prefix = if self.language == Language::Acs {
            ""
        } else {
            "d"
        };
        format!("{prefix}{}", self.rng.u8(..3))
    }

    fn merge(&self) -> &'static str {
        if self.language == Language::Acs {
            "|"
        } else {
            "||"
        }
    }

    fn sequence(&self) -> &'static str {
        if self.language == Language::Acs {
            "; "
        } else {
            " . "
        }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }
}

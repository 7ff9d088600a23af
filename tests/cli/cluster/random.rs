//! Random networks of components that pass values on, in each language.
//!
//! `Main` is the network. `Gate0` reaches it only by one run in a million, so the workers meet its
//! values before the client does, and each in an order of its own.

use fastrand::Rng;

pub struct Language {
    pub ending: &'static str,
    /// What follows the name of a process without parameters.
    pub brackets: &'static str,
    /// A label that some runs have.
    pub label: &'static str,
    /// `DEFINITIONS` is replaced.
    frame: &'static str,
    /// `NAME` and `BODY` are replaced, with a parameter `n` and without one.
    definitions: [&'static str; 2],
    /// `@` is the next process.
    summands: &'static [&'static str],
    gate: &'static str,
    choice: &'static str,
    merge: &'static str,
    /// `@` is a process, and `#` a number below 3.
    component: &'static str,
    /// `@` is a merge.
    systems: &'static [&'static str],
}

const PROCESSES: usize = 3;
const GATES: usize = 20;

pub const LANGUAGES: [Language; 5] = [
    Language {
        ending: "psf",
        brackets: "",
        label: "a(s(z))",
        frame: "data module D begin exports begin sorts D functions z : -> D  s : D -> D
                  next : D -> D  d0 : -> D  d1 : -> D  d2 : -> D end
                equations [1] next(z) = s(z) [2] next(s(z)) = s(s(z)) [3] next(s(s(z))) = z
                  [4] d0 = z [5] d1 = s(z) [6] d2 = s(s(z)) end D
                process module M begin imports D atoms b g h  a : D  put : D  get : D  c : D
                processes Main GATES  P0 : D  P1 : D  P2 : D
                sets of atoms H = { put(x), get(x) | x in D }  I = { c(x) | x in D }  B = { b }
                  of D Some = { d0, d1, d2 }
                communications put(x) | get(x) = c(x) for x in D
                variables n : -> D definitions DEFINITIONS end M",
        definitions: ["NAME(n) = BODY", "NAME = BODY"],
        summands: &[
            "a(n) . @(next(n))",
            "put(n) . @(n)",
            "sum(x in Some, get(x) . @(x))",
            "b . (a(n) || b) . @(n)",
            "[n = d2] -> b . delta",
            "skip . @(next(n))",
        ],
        gate: "g . @ + h",
        choice: " + ",
        merge: " || ",
        component: "@(d#)",
        systems: &[
            "hide(I, encaps(H, @))",
            "prio(B > atoms, encaps(H, @))",
            "disrupt(encaps(H, @), h)",
        ],
    },
    Language {
        ending: "mcrl",
        brackets: "",
        label: "a(w(d1,d1))",
        frame: "sort Bool D W func T, F: -> Bool  d0, d1, d2: -> D  w: D#D -> W
                map next: D -> D  last: D -> Bool
                rew next(d0) = d1  next(d1) = d2  next(d2) = d0
                    last(d0) = F  last(d1) = F  last(d2) = T
                act b, g, h  a: W  put, get, c: D  comm put|get = c  proc DEFINITIONS",
        definitions: ["NAME(n:D) = BODY", "NAME = BODY"],
        summands: &[
            "a(w(n,n)) . @(next(n))",
            "put(n) . @(n)",
            "sum(x:D, get(x) . @(x))",
            "b . (a(w(n,d0)) || b) . @(n)",
            "(b . delta <| last(n) |> delta)",
            "tau . @(next(n))",
        ],
        gate: "g . @ + h",
        choice: " + ",
        merge: " || ",
        component: "@(d#)",
        systems: &["hide({c}, encap({put,get}, @))", "encap({put,get}, @)"],
    },
    Language {
        ending: "mcrl2",
        brackets: "",
        label: "a([1])",
        frame: "act b, g, h;  a: List(Nat);  put, get, c: Nat;  proc DEFINITIONS init Main;",
        definitions: ["NAME(n: Nat) = BODY;", "NAME = BODY;"],
        summands: &[
            "a([n]) . @((n + 1) mod 3)",
            "put(n) . @(n)",
            "(sum x: Nat . (x < 3) -> get(x) . @(x))",
            "b . (a([n, exp(10, 30)]) | b) . @(n)",
            "((n == 2) -> b . delta)",
            "tau . @((n + 1) mod 3)",
        ],
        gate: "g . @ + h",
        choice: " + ",
        merge: " || ",
        component: "@(#)",
        systems: &[
            "allow({a, b, c, a|b, a|a}, comm({put|get -> c}, @))",
            "hide({c}, allow({a, b, c, a|b}, comm({put|get -> c}, @)))",
        ],
    },
    Language {
        ending: "acs",
        brackets: "",
        label: "'a([1,\"x\"])",
        frame: "DEFINITIONS Spare := 'a([1, \"x\"]); 'put(0); put(x).",
        definitions: ["NAME(n) := BODY.", "NAME := BODY."],
        summands: &[
            "('a([n, \"x\"]); @((n + 1) mod 3))",
            "('put(n); @(n))",
            "(put(x); @(x))",
            "(b; ('a([n]) | b); @(n))",
            "((b; STOP) if n = 2)",
            "(tau; @((n + 1) mod 3))",
        ],
        gate: "(g; @) + h",
        choice: " + ",
        merge: " | ",
        component: "@(#)",
        systems: &["(@)\\{put}"],
    },
    Language {
        ending: "xp",
        brackets: "[]",
        label: "a(d1)",
        frame: "module M sort D; func d0(): D; d1(): D; d2(): D;
                  next(D): D { next(d0()) = d1(); next(d1()) = d2(); next(d2()) = d0(); };
                atom a<D> ->; b<> ->; g<> ->; h<> ->; put<D>; get<D>;
                  c<D> { for x: D; c<x> = put<x> | get<x>; };
                proc Stop[] {}; P0[D]; P1[D]; P2[D]; DEFINITIONS end",
        definitions: [
            "NAME[D] { for n: D; NAME[n] = alt { BODY } };",
            "NAME[] { NAME[] = BODY } ->;",
        ],
        summands: &[
            "seq { a<n>; @[next(n)]; }",
            "seq { put<n>; @[n]; }",
            "alt { for x: D; seq { get<x>; @[x]; } }",
            "seq { b<>; par { a<n>; b<>; } @[n]; }",
            "[n = d2()] -> seq { b<>; Stop[]; }",
            "seq { skip; @[next(n)]; }",
        ],
        gate: "alt { seq { g<>; @[]; } h<>; }",
        choice: " ",
        merge: " ",
        component: "@[d#()];",
        systems: &["par { @ }"],
    },
];

impl Language {
    pub fn specification(&self, seed: u64) -> String {
        let mut random = Rng::with_seed(seed);
        let process = |random: &mut Rng| format!("P{}", random.usize(..PROCESSES));
        let define = |form: usize, name: &str, body: &str| {
            let named = self.definitions[form].replace("NAME", name);
            named.replace("BODY", body) + "\n"
        };
        let mut text = String::new();
        for rank in 0..PROCESSES {
            let summands = (0..random.usize(1..4)).map(|_| {
                let summand = random.choice(self.summands).unwrap();
                summand.replace('@', &process(&mut random))
            });
            let body = Vec::from_iter(summands).join(self.choice);
            text += &define(0, &format!("P{rank}"), &body);
        }
        let components = (0..random.usize(2..4)).map(|_| {
            let call = self.component.replace('@', &process(&mut random));
            call.replace('#', &random.u8(..3).to_string())
        });
        let merge = Vec::from_iter(components).join(self.merge);
        let system = random.choice(self.systems).unwrap().replace('@', &merge);
        text += &define(1, "Main", &system);
        let (gates, mut next) = ((0..GATES).map(|it| format!("Gate{it}")), "Main".to_owned());
        for gate in gates.clone().rev() {
            text += &define(1, &gate, &self.gate.replace('@', &next));
            next = gate;
        }
        let frame = self.frame.replace("DEFINITIONS", &text);
        frame.replace("GATES", &Vec::from_iter(gates).join(" "))
    }
}

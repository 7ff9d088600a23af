//! Compares membership and listing with a naive evaluation of random set expressions, in which a
//! set is a row of bits.

use fastrand::Rng;
use procalg_data::Coverage;

use crate::Fixture;

const SEEDS: u64 = 60;
const SETS: usize = 4;
/// The table of `f`.
const F: [usize; 4] = [1, 2, 1, 3];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Data,
    /// Only the first 64 have a bit. No element is smaller than its variable, so those are exact.
    Numbers,
    Atoms,
}

#[derive(Clone)]
struct Naive {
    text: String,
    bits: u64,
}

struct Generator {
    rng: Rng,
    /// The sets so far, each with its name for a text.
    named: Vec<(Kind, Naive)>,
}

impl Kind {
    /// What each bit stands for.
    fn universe(self) -> Vec<String> {
        match self {
            Self::Data => (0..4).map(|it| format!("d{it}")).collect(),
            Self::Numbers => (0..64).map(unary).collect(),
            Self::Atoms => ((0..16).map(|it| format!("b d{} d{}", it / 4, it % 4)))
                .chain((0..4).map(|it| format!("a d{it}")))
                .chain(["c".into()])
                .collect(),
        }
    }
}

fn unary(number: usize) -> String {
    format!("{}0{}", "s(".repeat(number), ")".repeat(number))
}

fn ranks(bits: u64) -> impl Iterator<Item = usize> {
    (0..64).filter(move |rank| bits >> rank & 1 == 1)
}

fn bits_of(ranks: impl Iterator<Item = usize>) -> u64 {
    (ranks.filter(|&it| it < 64)).fold(0, |bits, rank| bits | 1 << rank)
}

type Value = Box<dyn Fn([usize; 2]) -> usize>;

impl Generator {
    fn expression(&mut self, kind: Kind, depth: usize) -> Naive {
        if depth == 0 || self.rng.u8(..4) == 0 {
            let domain = self.domain(kind).filter(|_| self.rng.u8(..3) == 0);
            return domain.unwrap_or_else(|| self.enumeration(kind));
        }
        let [left, right] = [(); 2].map(|()| self.expression(kind, depth - 1));
        let (operator, bits) = match self.rng.u8(..3) {
            0 => ('+', left.bits | right.bits),
            1 => ('.', left.bits & right.bits),
            _ => ('\\', left.bits & !right.bits),
        };
        let text = format!("({} {operator} {})", left.text, right.text);
        Naive { text, bits }
    }

    fn domain(&mut self, kind: Kind) -> Option<Naive> {
        let named = Vec::from_iter(self.named.iter().filter(|it| it.0 == kind));
        self.rng.choice(named).map(|it| it.1.clone())
    }

    fn enumeration(&mut self, kind: Kind) -> Naive {
        let sort = if kind == Kind::Atoms {
            Kind::Data
        } else {
            kind
        };
        let [x, y] = [(); 2].map(|()| self.domain(sort).expect("the sort itself is one"));
        let (mut texts, mut bits) = (Vec::new(), 0);
        for _ in 0..self.rng.usize(1..4) {
            let (text, value) = self.element(kind);
            let range = |name, domain: &Naive| if text.contains(name) { domain.bits } else { 1 };
            for first in ranks(range('x', &x)) {
                bits |= bits_of(ranks(range('y', &y)).map(|second| value([first, second])));
            }
            texts.push(text);
        }
        let text = format!(
            "{{ {} | x in {}, y in {} }}",
            texts.join(", "),
            x.text,
            y.text
        );
        Naive { text, bits }
    }

    fn element(&mut self, kind: Kind) -> (String, Value) {
        let pick = self.rng.usize(..4);
        match (kind, self.rng.u8(..6)) {
            (Kind::Atoms, 0) => ("c".into(), Box::new(|_| 20)),
            (Kind::Atoms, 1 | 2) => self.applied("a", Kind::Data, |it| 16 + it),
            (Kind::Atoms, _) => {
                let [left, right] = [(); 2].map(|()| self.element(Kind::Data));
                let text = format!("b({}, {})", left.0, right.0);
                (text, Box::new(move |it| 4 * left.1(it) + right.1(it)))
            }
            (_, 0 | 1) => (
                ["x", "y"][pick % 2].into(),
                Box::new(move |it| it[pick % 2]),
            ),
            (_, 2 | 3) => (kind.universe().swap_remove(pick), Box::new(move |_| pick)),
            (Kind::Data, _) => self.applied("f", kind, |it| F[it]),
            (Kind::Numbers, 4) => self.applied("s", kind, |it| it + 1),
            (Kind::Numbers, _) => self.applied("double", kind, |it| it.saturating_mul(2)),
        }
    }

    fn applied(&mut self, name: &str, kind: Kind, function: fn(usize) -> usize) -> (String, Value) {
        let (text, value) = self.element(kind);
        (
            format!("{name}({text})"),
            Box::new(move |it| function(value(it))),
        )
    }
}

/// The text of a `sets` section, and its sets.
fn random_sets(seed: u64) -> (String, Vec<(Kind, Naive)>) {
    let whole = |text: &str, bits| Naive {
        text: text.into(),
        bits,
    };
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        named: vec![
            (Kind::Data, whole("D", 15)),
            (Kind::Numbers, whole("NAT", u64::MAX)),
        ],
    };
    let mut section = String::from("sets");
    for (kind, sort) in [
        (Kind::Data, "D"),
        (Kind::Numbers, "NAT"),
        (Kind::Atoms, "atoms"),
    ] {
        for _ in 0..SETS {
            let Naive { text, bits } = generator.expression(kind, 2);
            let name = format!("S{}", generator.named.len());
            section += &format!("\nof {sort} {name} = {text}");
            generator.named.push((kind, whole(&name, bits)));
        }
    }
    (section, generator.named.split_off(2))
}

#[test]
fn closed_membership_and_listing_agree_with_the_naive_sets() {
    let mut unlisted = 0;
    for seed in 0..SEEDS {
        let (section, sets) = random_sets(seed);
        let mut fixture = Fixture::new("", &section);
        for (kind, Naive { text: name, bits }) in sets {
            let universe = kind.universe();
            let asked = if kind == Kind::Numbers { 9 } else { 64 };
            for (rank, subject) in universe.iter().enumerate().take(asked) {
                let answer = fixture.holds(subject, &name).decided();
                assert_eq!(
                    answer,
                    Some(bits >> rank & 1 == 1),
                    "{subject} in {name}: {section}"
                );
            }
            let Ok(members) = fixture.members(&name) else {
                assert!(kind == Kind::Numbers, "{name} is finite: {section}");
                unlisted += 1;
                continue;
            };
            let listed = members
                .iter()
                .filter_map(|it| universe.iter().position(|own| own == it));
            let mut listed = Vec::from_iter(listed);
            listed.sort_unstable();
            assert_eq!(listed, Vec::from_iter(ranks(bits)), "{name}: {section}");
        }
    }
    assert!((SEEDS / 2..SEEDS * 3).contains(&unlisted), "{unlisted}");
}

#[test]
fn an_answer_for_open_values_holds_for_all_their_instances() {
    let pairs = |rank: fn(usize, usize) -> usize| bits_of((0..16).map(|it| rank(it / 4, it % 4)));
    let subjects = [
        ("b u v", pairs(|u, v| 4 * u + v)),
        ("b u u", pairs(|u, _| 5 * u)),
        ("b d1 v", pairs(|_, v| 4 + v)),
        ("b f(u) d0", pairs(|u, _| 4 * F[u])),
        ("b u f(u)", pairs(|u, _| 4 * u + F[u])),
        ("a u", pairs(|u, _| 16 + u)),
        ("a f(u)", pairs(|u, _| 16 + F[u])),
    ];
    let mut counts = [0; 2];
    for seed in 0..SEEDS {
        let (section, sets) = random_sets(seed);
        let (mut fixture, mut coverage) = (Fixture::new("", &section), Coverage::default());
        for (_, Naive { text: name, bits }) in sets.iter().filter(|it| it.0 == Kind::Atoms) {
            for (subject, instances) in subjects {
                let action = fixture.action(&subject[..1]).expect("it is declared");
                let covers = coverage.covers(fixture.flat.spec(), fixture.set(name), action);
                let answer = fixture.holds(subject, name).decided();
                assert!(
                    covers.is_none() || covers == answer,
                    "{subject} in {name}: {section}"
                );
                if let Some(holds) = answer {
                    let expected = if holds { instances } else { 0 };
                    assert_eq!(bits & instances, expected, "{subject} in {name}: {section}");
                    counts[usize::from(holds)] += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&it| it > SEEDS / 2), "{counts:?}");
}

//! Random guards for sums.

use fastrand::Rng;
use procalg_analysis::Language;

/// Over the variables `i`, `j` and `p`. The first two are written after an underscore.
pub enum Claim {
    Compare(usize, Amount, Amount),
    Not(Box<Claim>),
    And(Box<[Claim; 2]>),
    Or(Box<[Claim; 2]>),
}

pub enum Amount {
    Number(i64),
    Variable(usize),
    Absolute(Box<Amount>),
    Apply(&'static str, Box<[Amount; 2]>),
}

impl Claim {
    /// Most have both variables between two bounds, somewhere among their conjuncts.
    pub fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut conjuncts = vec![Self::any(rng, 2)];
        for variable in 0..2 {
            let name = || Amount::Variable(variable);
            let end = |rng: &mut Rng, sign: i64| match rng.u8(0..6) {
                0 => Amount::Variable(2),
                1 => Amount::Variable(1 - variable),
                _ => Amount::Number(sign * rng.i64(0..9)),
            };
            if rng.u8(0..4) == 0 {
                let square = Amount::Apply("*", Box::new([name(), name()]));
                conjuncts.push(Self::Compare(1, square, Amount::Number(rng.i64(0..90))));
                continue;
            }
            conjuncts.push(Self::Compare(rng.usize(1..3), name(), end(rng, 1)));
            let below = Self::Compare(rng.usize(1..3), name(), end(rng, -1));
            conjuncts.extend((rng.u8(0..12) > 0).then(|| Self::Not(Box::new(below))));
        }
        rng.shuffle(&mut conjuncts);
        let both = |one, other| {
            Self::And(Box::new(if rng.bool() {
                [one, other]
            } else {
                [other, one]
            }))
        };
        conjuncts.into_iter().reduce(both).expect("a conjunct")
    }

    fn any(rng: &mut Rng, depth: u32) -> Self {
        let two = |rng: &mut Rng| Box::new([(); 2].map(|()| Self::any(rng, depth - 1)));
        match rng.u8(0..if depth == 0 { 1 } else { 5 }) {
            0 => Self::Compare(rng.usize(0..5), Amount::any(rng, 2), Amount::any(rng, 1)),
            1 => Self::Not(Box::new(Self::any(rng, depth - 1))),
            2 => Self::And(two(rng)),
            _ => Self::Or(two(rng)),
        }
    }

    pub fn holds(&self, values: [i64; 3]) -> bool {
        match self {
            Self::Compare(rank, left, right) => {
                let (left, right) = (left.value(values), right.value(values));
                [
                    left == right,
                    left < right,
                    left <= right,
                    left > right,
                    left >= right,
                ][*rank]
            }
            Self::Not(claim) => !claim.holds(values),
            Self::And(both) => both.iter().all(|it| it.holds(values)),
            Self::Or(both) => both.iter().any(|it| it.holds(values)),
        }
    }

    pub fn psf(&self) -> String {
        match self {
            Self::Compare(rank, left, right) => {
                let name = ["eq", "lt", "le", "gt", "ge"][*rank];
                format!("{name}({}, {})", left.text(true), right.text(true))
            }
            Self::Not(claim) => format!("not({})", claim.psf()),
            Self::And(both) => format!("and({}, {})", both[0].psf(), both[1].psf()),
            Self::Or(both) => format!("or({}, {})", both[0].psf(), both[1].psf()),
        }
    }

    pub fn mcrl2(&self) -> String {
        match self {
            Self::Compare(rank, left, right) => {
                let sign = ["==", "<", "<=", ">", ">="][*rank];
                format!("({} {sign} {})", left.text(false), right.text(false))
            }
            Self::Not(claim) => format!("(!{})", claim.mcrl2()),
            Self::And(both) => format!("({} && {})", both[0].mcrl2(), both[1].mcrl2()),
            Self::Or(both) => format!("(!{} => {})", both[0].mcrl2(), both[1].mcrl2()),
        }
    }
}

impl Amount {
    fn any(rng: &mut Rng, depth: u32) -> Self {
        match rng.u8(0..if depth == 0 { 3 } else { 8 }) {
            0 => Self::Number(rng.i64(-4..9)),
            1 | 2 => Self::Variable(rng.usize(0..3)),
            3 => Self::Absolute(Box::new(Self::any(rng, depth - 1))),
            4 => {
                let operands = [Self::any(rng, depth - 1), Self::Number(rng.i64(1..5))];
                Self::Apply(["div", "mod"][rng.usize(0..2)], Box::new(operands))
            }
            _ => {
                let operands = [(); 2].map(|()| Self::any(rng, depth - 1));
                Self::Apply(
                    ["+", "-", "*", "min", "max"][rng.usize(0..5)],
                    Box::new(operands),
                )
            }
        }
    }

    fn value(&self, values: [i64; 3]) -> i64 {
        match self {
            Self::Number(number) => *number,
            Self::Variable(rank) => values[*rank],
            Self::Absolute(amount) => amount.value(values).abs(),
            Self::Apply(name, operands) => {
                let (left, right) = (operands[0].value(values), operands[1].value(values));
                match *name {
                    "+" => left + right,
                    "-" => left - right,
                    "*" => left * right,
                    "min" => left.min(right),
                    "max" => left.max(right),
                    "div" => left.div_euclid(right),
                    _ => left.rem_euclid(right),
                }
            }
        }
    }

    fn text(&self, is_psf: bool) -> String {
        match self {
            Self::Number(number) => format!("({number})"),
            Self::Variable(rank) => ["_i", "_j", "p"][*rank].into(),
            Self::Absolute(amount) => format!("abs({})", amount.text(is_psf)),
            Self::Apply(name, operands) => {
                let (left, right) = (operands[0].text(is_psf), operands[1].text(is_psf));
                match name.len() == 1 || !is_psf && ["div", "mod"].contains(name) {
                    true => format!("({left} {name} {right})"),
                    false => format!("{name}({left}, {right})"),
                }
            }
        }
    }
}

/// `Planned` and `General` have the same sum over three values, with a guard of the partial
/// functions `f` and `g`. The second has it in a call.
pub fn with_partial_functions(seed: u64, is_psf: bool) -> (Language, String) {
    let rng = &mut Rng::with_seed(seed);
    let truths = if is_psf {
        ["false", "true"]
    } else {
        ["F", "T"]
    };
    let mut equations = String::new();
    for rank in 0..18 {
        let tag = if is_psf {
            format!("[{rank}]")
        } else {
            String::new()
        };
        let (name, truth) = (["f", "g"][rank / 9], truths[usize::from(rng.u8(0..3) > 0)]);
        if rng.u8(0..8) > 0 {
            equations += &format!("{tag} {name}(d{}, d{}) = {truth}\n", rank / 3 % 3, rank % 3);
        }
    }
    let conjuncts = (0..rng.usize(1..4)).map(|_| {
        let [left, right] = [(); 2].map(|()| ["_i", "_j", "_i", "p", "d1"][rng.usize(0..5)]);
        format!("{}({left}, {right})", ["f", "g"][rng.usize(0..2)])
    });
    let guard = conjuncts.reduce(|one, other| format!("and({one}, {other})"));
    let guard = guard.expect("a conjunct");
    let (planned, general) = (
        guard.replace('_', ""),
        guard.replace("_i", "x").replace("_j", "y"),
    );
    if is_psf {
        let text = format!(
            "process module M begin imports Booleans sorts D
               functions d0, d1, d2 : -> D  f, g : D # D -> BOOLEAN
               atoms b : D # D  processes Planned, General : D  Body : D # D # D
               variables x, y, p : -> D  equations {equations}
               definitions
                 Planned(p) = sum(i in D, sum(j in D, [{planned} = true] -> b(i, j) . Planned(j)))
                 General(p) = sum(i in D, sum(j in D, Body(i, j, p)))
                 Body(x, y, p) = [{general} = true] -> b(x, y) . General(y)
             end M"
        );
        return (Language::Psf, text);
    }
    let mirrored = if rng.bool() {
        "and(t, T) = t  and(t, F) = F"
    } else {
        ""
    };
    let text = format!(
        "sort Bool D  func T, F : -> Bool  d0, d1, d2 : -> D
         map f, g : D # D -> Bool  and : Bool # Bool -> Bool
         var t : Bool  rew and(T, t) = t  and(F, t) = F  {mirrored} {equations}
         act b : D # D
         proc Planned(p:D) = sum(i:D, sum(j:D, b(i, j) . Planned(j) <| {planned} |> delta))
              General(p:D) = sum(i:D, sum(j:D, Body(i, j, p)))
              Body(x:D, y:D, p:D) = b(x, y) . General(y) <| {general} |> delta"
    );
    (Language::Mcrl, text)
}

//! The two sides of an axiom, read from the text in which the table states them.
//!
//! `x`, `y` and `z` are any processes, and do not use the variable of a sum in the axiom; `p` and `q`
//! may. `a` and `b` are actions or the silent step. `g` and `h` are guards, and `H`, `I`, `R` and `d`
//! stand for a set, a renaming and a variable with its sort.

use std::iter::Peekable;
use std::mem::{Discriminant, discriminant};
use std::str::SplitWhitespace;

use procalg_spec::{Domain, Guard, SetId, SortId};

use crate::expression::{Bound, Expression, Operator, lifted_term, lowered_term, variable};

#[derive(Debug)]
pub enum Pattern {
    Process(char),
    Plain(Operator, Vec<Pattern>),
    /// An operator of the same kind as the example, whose parameter goes by the letter.
    Parameterised(Operator, char, Vec<Pattern>),
}

/// What the letters stand for, as they would be written outside the axiom's sums.
#[derive(Default)]
pub struct Letters {
    processes: Vec<(char, Expression)>,
    operators: Vec<(char, Operator)>,
}

impl Pattern {
    /// Panics on a text that is no pattern: the only texts are those of the table.
    pub fn parse(text: &str) -> Pattern {
        let spaced = text
            .replace(',', " ")
            .replace('(', " ( ")
            .replace(')', " ) ");
        let mut words = spaced.split_whitespace().peekable();
        let pattern = choice(&mut words);
        assert_eq!(words.next(), None, "`{text}` is a pattern");
        pattern
    }

    pub fn matches(&self, expression: &Expression) -> Option<Letters> {
        let mut letters = Letters::default();
        self.bind(expression, 0, &mut letters)?;
        Some(letters)
    }

    /// `None` if a letter has no value.
    pub fn instance(&self, letters: &Letters) -> Option<Expression> {
        self.build(letters, 0)
    }

    fn bind(&self, expression: &Expression, sums: usize, letters: &mut Letters) -> Option<()> {
        let found = expression.operator();
        let operands = match self {
            Pattern::Process('a' | 'b') if !expression.is_atom() => return None,
            Pattern::Process(letter) => {
                let value = expression.lowered(sums - own_sums(*letter))?;
                return assign(&mut letters.processes, *letter, value);
            }
            Pattern::Plain(operator, operands) => (operator == found).then_some(operands)?,
            Pattern::Parameterised(example, letter, operands) => {
                (kind(example) == kind(found)).then_some(())?;
                let value = found.map_terms(|term| lowered_term(term, sums).ok_or(()));
                assign(&mut letters.operators, *letter, neutral(value.ok()?))?;
                operands
            }
        };
        let mut pairs = operands.iter().zip(expression.operands());
        pairs
            .try_for_each(|(pattern, operand)| pattern.bind(operand, sums + found.binds(), letters))
    }

    fn build(&self, letters: &Letters, sums: usize) -> Option<Expression> {
        let (operator, operands) = match self {
            Pattern::Process(letter) => {
                return Some(letters.process(*letter)?.lifted(sums - own_sums(*letter)));
            }
            Pattern::Plain(operator, operands) => (operator.clone(), operands),
            Pattern::Parameterised(example, letter, operands) => {
                let value = letters.operator(*letter)?;
                let value = value.map_terms(|term| Ok::<_, ()>(lifted_term(term, sums)));
                match (example, value.ok()?) {
                    (Operator::Conditional(_), Operator::Guarded(guard)) => {
                        (Operator::Conditional(guard), operands)
                    }
                    (_, value) => (value, operands),
                }
            }
        };
        let sums = sums + operator.binds();
        let operands = operands.iter().map(|operand| operand.build(letters, sums));
        Some(Expression::new(operator, operands.collect::<Option<_>>()?))
    }
}

impl Letters {
    pub fn process(&self, letter: char) -> Option<&Expression> {
        let entry = self.processes.iter().find(|(known, _)| *known == letter);
        entry.map(|(_, value)| value)
    }

    pub fn operator(&self, letter: char) -> Option<&Operator> {
        let entry = self.operators.iter().find(|(known, _)| *known == letter);
        entry.map(|(_, value)| value)
    }
}

/// A letter that occurs twice must stand for the same thing.
fn assign<T: PartialEq>(known: &mut Vec<(char, T)>, letter: char, value: T) -> Option<()> {
    if let Some((_, earlier)) = known.iter().find(|(other, _)| *other == letter) {
        return (*earlier == value).then_some(());
    }
    known.push((letter, value));
    Some(())
}

fn own_sums(letter: char) -> usize {
    usize::from(matches!(letter, 'p' | 'q'))
}

fn kind(operator: &Operator) -> Discriminant<Operator> {
    discriminant(operator)
}

/// A guard is the same guard with or without an alternative.
fn neutral(operator: Operator) -> Operator {
    match operator {
        Operator::Conditional(guard) => Operator::Guarded(guard),
        other => other,
    }
}

type Words<'a> = Peekable<SplitWhitespace<'a>>;

fn choice(words: &mut Words<'_>) -> Pattern {
    let mut left = merge(words);
    while words.next_if_eq(&"+").is_some() {
        left = Pattern::Plain(Operator::Choice, vec![left, merge(words)]);
    }
    left
}

fn merge(words: &mut Words<'_>) -> Pattern {
    let left = sequence(words);
    let operator = match words.next_if(|word| ["||", "||_", "|", "<|"].contains(word)) {
        None => return left,
        Some("||") => Operator::Merge,
        Some("||_") => Operator::LeftMerge,
        Some("|") => Operator::CommunicationMerge,
        Some(_) => {
            let guard = letter(words.next());
            assert_eq!(words.next(), Some("|>"));
            let example = Operator::Conditional(Guard::Holds(variable(0)));
            return Pattern::Parameterised(example, guard, vec![left, sequence(words)]);
        }
    };
    Pattern::Plain(operator, vec![left, sequence(words)])
}

fn sequence(words: &mut Words<'_>) -> Pattern {
    let head = primary(words);
    match words.next_if_eq(&".") {
        Some(_) => Pattern::Plain(Operator::Sequence, vec![head, sequence(words)]),
        None => head,
    }
}

fn primary(words: &mut Words<'_>) -> Pattern {
    let word = words.next().expect("a pattern does not end here");
    let sort = SortId::new(0);
    let example = match word {
        "delta" => return Pattern::Plain(Operator::Deadlock, Vec::new()),
        "skip" => return Pattern::Plain(Operator::Silent, Vec::new()),
        "(" => return closed(choice(words), words),
        "[g]" | "[h]" => {
            assert_eq!(words.next(), Some("->"));
            let example = Operator::Guarded(Guard::Holds(variable(0)));
            return Pattern::Parameterised(example, letter(word.get(1..2)), vec![primary(words)]);
        }
        "encaps" => Operator::Encapsulate(SetId::new(0)),
        "hide" => Operator::Hide(SetId::new(0)),
        "rename" => Operator::Rename([].into()),
        "sum" => Operator::Sum(Bound {
            name: "d".into(),
            sort,
            domain: Domain::Sort(sort),
        }),
        _ => return Pattern::Process(letter(Some(word))),
    };
    assert_eq!(words.next(), Some("("));
    let parameter = letter(words.next());
    let operand = closed(choice(words), words);
    Pattern::Parameterised(example, parameter, vec![operand])
}

fn closed(pattern: Pattern, words: &mut Words<'_>) -> Pattern {
    assert_eq!(words.next(), Some(")"));
    pattern
}

fn letter(word: Option<&str>) -> char {
    let letter = word.and_then(|word| word.parse().ok());
    letter.expect("a letter stands here")
}

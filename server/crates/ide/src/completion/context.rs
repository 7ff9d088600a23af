//! What can stand at the cursor.
//!
//! Unless a name ends there already, the text is parsed again with a letter at the cursor. So the
//! parser says what the word would be, and nobody has to guess from a gap.

use procalg_analysis::{Analysis, File, Language};
use procalg_lts::Relation;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, SyntaxKind, SyntaxNode, SyntaxToken, TextRange, TextSize, ast};
use smol_str::SmolStr;

use super::phrases::ASSERTIONS;
use crate::conventions::conventions;
use crate::conventions::mcrl2::parameter_names;
use crate::formula_text::{self, Part, Spot};
use crate::slot::Slot;
use crate::text::line_start;
use crate::tree::{ancestor, assertion_before, comment_at, token_before};

pub struct Context {
    /// What is typed of the word.
    pub range: TextRange,
    /// A place in the present text that sees the same names as the word.
    pub anchor: TextSize,
    pub wanted: Wanted,
    pub takes_arguments: bool,
    /// It is in an assertion or a formula file, where no variable of the specification is in scope.
    pub is_outside_code: bool,
    pub in_formula: Option<Spot>,
    /// The kind of the token before the word.
    pub follows: Option<SyntaxKind>,
    /// What the word stands in, if it may also start a section or a statement there.
    pub container: Option<SyntaxKind>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    Nothing,
    Name(Slot),
    Words(Vec<SmolStr>),
    Module,
    /// A parameter block of the module, or `renamed by`.
    Block {
        module: SmolStr,
    },
    /// What the modules give, apart from the listed names and the formals of the bound blocks.
    Exported {
        modules: Vec<SmolStr>,
        listed: Vec<SmolStr>,
        bound: Vec<SmolStr>,
    },
    Formal {
        module: SmolStr,
        block: SmolStr,
        listed: Vec<SmolStr>,
    },
    Actual {
        module: SmolStr,
        formal: SmolStr,
        /// It is typed after the list.
        actual_module: Option<SmolStr>,
    },
}

impl Context {
    pub fn at(db: &Analysis, file: File, offset: TextSize) -> Option<Self> {
        let (text, language, root) = (db.text(file), db.language(file), db.parse(file).syntax());
        if db.is_formula(file) {
            return Self::in_formula(&text[..offset.into()], Part::State, language, offset);
        }
        if comment_at(&root, offset).is_some() {
            let typed = assertion_before(db.parse(file), offset)?;
            if let Some((formula, part)) = formula_in_assertion(&typed.text) {
                let mut context = Self::in_formula(formula, part, language, offset)?;
                context.anchor = typed.range.start();
                context.in_formula.as_mut()?.starts_section = false;
                return Some(context);
            }
            return Some(Self::in_assertion(&typed.text, language, typed.range));
        }
        let (word, base) = word_at(text, language, &root, offset)?;
        let range = TextRange::new(base + word.text_range().start(), offset);
        let previous = token_before(&word.parent_ancestors().last()?, range.start() - base);
        let starts_line = text[TextRange::new(line_start(text, range.start()), range.start())]
            .trim()
            .is_empty();
        let previous_kind = previous.as_ref().map(SyntaxToken::kind);
        let may_start = conventions(language).may_start_entry(previous_kind, starts_line);
        let is_container = |kind: &SyntaxKind| {
            matches!(
                kind,
                SOURCE_FILE | MODULE | EXPORTS | PARAMETER_BLOCK | BODY
            )
        };
        let mut containers = word
            .parent_ancestors()
            .map(|node| node.kind())
            .filter(is_container);
        let sequel = previous
            .as_ref()
            .filter(|_| language == Language::Psf && !starts_line)
            .and_then(keyword_after);
        let wanted = match (wanted(&word, previous.as_ref(), language), sequel) {
            (_, Some(keyword)) => Wanted::Words(vec![keyword.into()]),
            _ if language == Language::Acs && may_start => Wanted::Name(Slot::Head),
            (Some(Wanted::Name(Slot::Process)), _) if language == Language::Mcrl2 => {
                Wanted::Name(Slot::Argument)
            }
            (None, _) if language == Language::Mcrl2 => {
                parameters_left(db, file, &word).map_or(Wanted::Nothing, Wanted::Words)
            }
            (Some(Wanted::Name(Slot::Argument)), _) => {
                Wanted::Name(argument_slot(db, file, &word).unwrap_or(Slot::Argument))
            }
            (wanted, _) => wanted.unwrap_or(Wanted::Nothing),
        };
        let may_start = may_start && !matches!(wanted, Wanted::Block { .. });
        let is_gap = range.is_empty() && !may_start;
        Some(Self {
            range,
            anchor: previous
                .as_ref()
                .filter(|_| is_gap)
                .map_or(range.start(), |it| base + it.text_range().end()),
            wanted,
            takes_arguments: takes_arguments(&word, language),
            is_outside_code: false,
            in_formula: None,
            follows: previous_kind,
            container: containers.find(|kind| {
                may_start && (*kind != BODY || !language.descriptor().phrases.body.is_empty())
            }),
        })
    }

    /// `text` runs from the start of a formula to the cursor, which is at `offset`.
    fn in_formula(text: &str, first: Part, language: Language, offset: TextSize) -> Option<Self> {
        let before = text.trim_end_matches(|it| formula_text::is_letter(it, language));
        let spot = formula_text::spot_after(before, first, language)?;
        let range = TextRange::new(offset - TextSize::of(&text[before.len()..]), offset);
        Some(Self {
            range,
            anchor: range.start(),
            wanted: match spot.part {
                Part::State | Part::NewName => Wanted::Nothing,
                Part::Action => Wanted::Name(Slot::Atom),
                Part::Term => Wanted::Name(Slot::Term),
                Part::Sort => Wanted::Name(Slot::Sort),
                Part::Call => Wanted::Name(Slot::Head),
            },
            takes_arguments: true,
            is_outside_code: true,
            in_formula: Some(spot),
            follows: None,
            container: None,
        })
    }

    /// `text` runs from the `@` to the cursor, and `typed` is its range.
    fn in_assertion(text: &str, language: Language, typed: TextRange) -> Self {
        let is_letter = |it: char| {
            it.is_alphanumeric()
                || "_@$".contains(it)
                || language != Language::Acs && it == '\''
                || language.is_name(&format!("a{it}b"))
        };
        let words = text
            .split(char::is_whitespace)
            .filter(|word| !word.is_empty())
            .count();
        let is_word_open = !text.ends_with(char::is_whitespace);
        let is_compare = text
            .split_whitespace()
            .next()
            .is_some_and(|it| it.ends_with("compare"));
        let listed = |words: &[&str]| Wanted::Words(words.iter().map(SmolStr::new).collect());
        let wanted = match words - usize::from(is_word_open) {
            0 => listed(&ASSERTIONS),
            1 if is_compare => listed(&Relation::ALL.map(Relation::name)),
            _ if text.starts_with("@rewrite") => Wanted::Name(Slot::Term),
            _ => Wanted::Name(slot_in_assertion(text)),
        };
        let before = match wanted {
            Wanted::Words(_) => text.trim_end_matches(|it: char| !it.is_whitespace()),
            _ => text.trim_end_matches(is_letter),
        };
        Self {
            range: TextRange::new(typed.start() + TextSize::of(before), typed.end()),
            anchor: typed.start(),
            wanted,
            takes_arguments: true,
            is_outside_code: true,
            in_formula: None,
            follows: None,
            container: None,
        }
    }
}

/// What is typed of the formula of an assertion, and the kind of formula that it is.
fn formula_in_assertion(typed: &str) -> Option<(&str, Part)> {
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ':' && depth == 0
    };
    let (formula, part) = match typed.split_whitespace().next()? {
        "@formula" => (typed.split_once(is_separator)?.1, Part::State),
        "@leads-to" | "@fairly-leads-to" => (typed.split_once(is_separator)?.1, Part::Action),
        "@deadlock-free" => (typed.split_once(" unless ")?.1, Part::State),
        _ => return None,
    };
    Some((formula, part))
}

/// What can follow the start of an assertion about processes. Its path follows a colon.
fn slot_in_assertion(typed: &str) -> Slot {
    // For each open parenthesis, whether it holds arguments.
    let (mut open, mut is_past_colon) = (Vec::new(), false);
    for (index, character) in typed.char_indices() {
        match character {
            '(' => open.push(typed[..index].ends_with(char::is_alphanumeric)),
            ')' => _ = open.pop(),
            ':' => is_past_colon |= open.is_empty() && !typed[..index].contains('$'),
            _ => {}
        }
    }
    match (is_past_colon, open.contains(&true)) {
        (true, true) => Slot::Term,
        (true, false) => Slot::Atom,
        (false, true) => Slot::Argument,
        (false, false) => Slot::Process,
    }
}

/// The keyword of PSF that follows the variable of a binder, or can go on with an equation or a
/// communication that ends in this token.
fn keyword_after(last: &SyntaxToken) -> Option<&'static str> {
    let is_last = |range: TextRange| range.end() == last.text_range().end();
    let parent = last
        .parent()
        .filter(|_| matches!(last.kind(), IDENT | R_PAREN))?;
    if parent.kind() == NAME && parent.parent()?.kind() == BINDER {
        return Some("in");
    }
    match ancestor::<ast::Equation>(&parent) {
        Some(equation) => is_last(equation.conclusion()?.right()?.range()).then_some("when"),
        None => {
            is_last(ancestor::<ast::Communication>(&parent)?.result()?.range()).then_some("for")
        }
    }
}

/// The parameters that the call `P(x = e, ...)` around the word does not set yet.
fn parameters_left(db: &Analysis, file: File, word: &SyntaxToken) -> Option<Vec<SmolStr>> {
    let name = word.parent().filter(|it| it.kind() == NAME_REF)?;
    let call: ast::mcrl2::Application = ancestor(&name)?;
    let others = call.assignments().filter_map(|it| it.parameter());
    let set = Vec::from_iter(others.filter(|it| *it.syntax() != name).map(|it| it.text()));
    let callee = call.name()?.text();
    let processes = db
        .declarations(file)
        .into_iter()
        .filter(|it| it.name == callee);
    let names = processes.flat_map(|it| parameter_names(db, &it));
    Some(names.filter(|it| !set.contains(it)).collect())
}

/// The heads of an agent of ACS say whether an argument is a value or a process.
fn argument_slot(db: &Analysis, file: File, word: &SyntaxToken) -> Option<Slot> {
    let own = word
        .parent_ancestors()
        .find(|node| node.kind() != NAME_REF)?;
    let call: ast::Call = ancestor(&own.parent()?)?;
    let holds_word = |argument: SyntaxNode| argument.text_range().contains_range(own.text_range());
    let (name, position) = (call.name()?.text(), call.arguments().position(holds_word)?);
    let agents = db
        .declarations(file)
        .into_iter()
        .filter(|it| it.name == name);
    let mut kinds = agents.filter_map(|agent| agent.parameters.get(position).cloned());
    let first = kinds.next()?;
    let slot = if first == "process" {
        Slot::Process
    } else {
        Slot::Term
    };
    kinds.all(|kind| kind == first).then_some(slot)
}

/// The word, and the offset of the tree that it stands in.
fn word_at(
    text: &str,
    language: Language,
    root: &SyntaxNode,
    offset: TextSize,
) -> Option<(SyntaxToken, TextSize)> {
    let is_word = |token: &SyntaxToken| matches!(token.kind(), IDENT | AGENT_VARIABLE);
    let present = root.token_at_offset(offset).left_biased();
    if let Some(word) = present.filter(|it| is_word(it) && it.text_range().start() < offset) {
        return Some((word, TextSize::new(0)));
    }
    let part = part_around(root, language, offset);
    let (before, after) = text[part].split_at((offset - part.start()).into());
    let root = procalg_syntax::parse(language, &format!("{before}x{after}")).syntax();
    let token = root.token_at_offset(offset - part.start()).right_biased()?;
    // The parser may take the word for a misspelt keyword.
    (is_word(&token) || token.kind().is_keyword()).then_some((token, part.start()))
}

/// The module or section that `offset` stands in or follows. In ACS it is the whole file, as the
/// operators that are declared before a statement decide how it is read.
fn part_around(root: &SyntaxNode, language: Language, offset: TextSize) -> TextRange {
    let parts = root
        .children()
        .filter(|it| language != Language::Acs && it.kind() != ERROR);
    let (before, after): (Vec<_>, Vec<_>) = parts
        .map(|it| it.text_range().start())
        .partition(|start| *start < offset);
    let next = after.into_iter().find(|start| *start > offset);
    TextRange::new(
        before.last().copied().unwrap_or_default(),
        next.unwrap_or(root.text_range().end()),
    )
}

/// μCRL names an action without arguments outside processes, and ACS and mCRL2 do in sets.
fn takes_arguments(word: &SyntaxToken, language: Language) -> bool {
    !word.parent_ancestors().any(|node| match node.kind() {
        COMMUNICATION | SET_ENUMERATION | NAME_PAIR => language == Language::Mcrl,
        kind => matches!(kind, LABEL_SET | LABEL_MAP | ACTION_RULE),
    })
}

fn wanted(
    word: &SyntaxToken,
    previous: Option<&SyntaxToken>,
    language: Language,
) -> Option<Wanted> {
    let node = word.parent()?;
    if node.kind() == AGENT_REF {
        return Slot::of_expression(node, language).map(Wanted::Name);
    }
    if let Some(slot) = Slot::of(&node, language) {
        return Some(Wanted::Name(slot));
    }
    let previous = previous?;
    if let Some(origin) = ancestor::<ast::Origin>(&node) {
        return Some(match previous.kind() {
            DOT => Wanted::Exported {
                modules: vec![origin.module()?.text()],
                listed: Vec::new(),
                bound: Vec::new(),
            },
            _ => Wanted::Module,
        });
    }
    match previous.kind() {
        END_KW => {
            let name = previous.parent()?.children().find_map(ast::Name::cast);
            Some(Wanted::Words(vec![
                name.filter(|_| language == Language::Psf)?.text(),
            ]))
        }
        IMPORTS_KW => Some(Wanted::Module),
        COMMA if previous.parent()?.kind() == IMPORTS => Some(Wanted::Module),
        _ => in_import(word, previous, &ancestor(&previous.parent()?)?),
    }
}

fn in_import(word: &SyntaxToken, previous: &SyntaxToken, import: &ast::Import) -> Option<Wanted> {
    let (module, parent) = (import.module()?.text(), previous.parent()?);
    let words = |word: &str| Some(Wanted::Words(vec![word.into()]));
    let Some(modifier) = ancestor::<ast::Modifier>(&parent) else {
        return matches!(previous.kind(), L_BRACE | COMMA).then_some(Wanted::Block { module });
    };
    let pairs = modifier.syntax().children().filter_map(ast::NamePair::cast);
    let others = pairs
        .filter_map(|pair| pair.from())
        .filter(|from| from.range() != word.text_range());
    let listed = others.map(|from| from.text()).collect();
    match (previous.kind(), &modifier) {
        (RENAMED_KW | BOUND_KW, _) => words("by"),
        (R_BRACKET, ast::Modifier::Renaming(_)) => Some(Wanted::Block { module }),
        (L_BRACKET | COMMA, ast::Modifier::Renaming(_)) => {
            let earlier = import.modifiers().take_while(|other| *other != modifier);
            let bindings =
                Vec::from_iter(earlier.filter_map(|it| ast::Binding::cast(it.syntax().clone())));
            let actual_modules = bindings.iter().filter_map(ast::Binding::module);
            let bound = bindings
                .iter()
                .filter_map(|it| Some(it.parameter()?.text()))
                .collect();
            let modules = std::iter::once(module).chain(actual_modules.map(|it| it.text()));
            Some(Wanted::Exported {
                modules: modules.collect(),
                listed,
                bound,
            })
        }
        (_, ast::Modifier::Renaming(_)) => None,
        (R_BRACKET, _) => words("to"),
        (TO_KW, _) => Some(Wanted::Module),
        (L_BRACKET | COMMA, ast::Modifier::Binding(binding)) => Some(Wanted::Formal {
            module,
            block: binding.parameter()?.text(),
            listed,
        }),
        (ARROW, ast::Modifier::Binding(binding)) => {
            let formal = ast::NamePair::cast(parent)?.from()?.text();
            Some(Wanted::Actual {
                module,
                formal,
                actual_module: binding.module().map(|it| it.text()),
            })
        }
        (_, ast::Modifier::Binding(binding)) if *binding.parameter()?.syntax() == parent => {
            words("bound by")
        }
        (_, ast::Modifier::Binding(binding)) => {
            (*binding.module()?.syntax() == parent).then_some(Wanted::Block { module })
        }
    }
}

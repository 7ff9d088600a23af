//! How mCRL2 groups, what it refuses, and how it is laid out.

use expect_test::expect;
use procalg_syntax::Language::Mcrl2;
use procalg_syntax::{FragmentKind, parse, parse_sort};

use crate::trees::grouped;
use crate::{assertions, format, recovery, trees};

#[test]
fn data_operators() {
    let term = |expected| trees::check(Mcrl2, FragmentKind::Term, expected);
    term("‹a => ‹b || ‹c && ‹d == ‹e in ‹f |> ‹g <| ‹h ++ ‹i - ‹j div ‹k * l›››››››››››");
    term("‹‹‹a * b› mod c› + d - e›");
    term("‹‹‹#l› * 2› < ‹-(‹l . 0›)››");
    term("‹a || ‹‹b whr x = 1 end› && c››");
    term("‹‹‹a == b› whr x = 1 end› && c›");
    term("‹!‹‹f[a -> b]›(c)››");
    term("‹‹forall x: A, y, z: B . ‹p => q›› whr p = ‹a + b›, q = c end›");
    term("‹a && ‹exists x: A . ‹b && c›››");
    term("‹‹a && ‹exists x: A . b›› || c›");
    term("[{}, {:}, {a}, {a: n}, {a: N | n}, {f: ‹A -> B› | n}]");
}

#[test]
fn process_operators() {
    let process = |expected| trees::check(Mcrl2, FragmentKind::Process, expected);
    process("‹a + ‹b || ‹c ||_ ‹d << ‹e . ‹‹f | g› @ t››››››");
    process("‹a ||_ ‹b ||_ c››");
    process("‹‹a << b› << c›");
    process("‹‹sum x: A . ‹‹a . b› || c›› + d›");
    process("‹‹a . ‹sum x: A . ‹b . c››› || d›");
    process("‹‹a @ t› . b›");
    process("‹‹P() . P(x = ‹1 + 2›)› + ‹dist x: A[p] . a››");
}

#[test]
fn an_else_belongs_to_the_nearest_condition_without_one() {
    let process = |expected| trees::check(Mcrl2, FragmentKind::Process, expected);
    process("‹‹‹c(1) -> ‹a . b›› || d› + e›");
    process("‹c -> ‹d -> a <> b››");
    process("‹c -> ‹d -> a <> b› <> e›");
    process("‹‹c -> ‹a + b› <> ‹d . e›› + f›");
    process("‹‹c -> a› + ‹d -> b <> e››");
    process("‹c -> ‹a + ‹d -> b <> e›› <> f›");
    process("‹c -> (‹d -> a›) <> ‹!e› -> b <> (f) -> g›");
    process("‹c -> ‹sum f: ‹A -> B› . a› <> b›");
    process("‹a . ‹b -> ‹c . d›››");
}

#[test]
fn sort_operators() {
    let expected = "‹‹A # List(B) # (‹C -> D›)› -> ‹E -> struct a(‹F -> G›)?b | c››";
    let parse = parse_sort(&expected.replace(['‹', '›'], ""));
    assert_eq!(parse.errors, []);
    assert_eq!(grouped(&parse.syntax()), expected);
}

#[test]
fn one_mistake_is_one_error() {
    let mistakes = [
        "sort Key; => sort Key",
        "sort Key; => sort Key; Nat;",
        "struct data => data",
        "List(Nat) => List",
        "Table # Message => Table * Message",
        "second: Key => second: -> Key",
        "size: Message -> Nat => size(Message): Nat",
        "small: Set => val: Set",
        "eqn  is_data =>      is_data",
        "eqn  is_data => eqns is_data",
        "size(ack) = 0; => size(ack) = 0",
        "size(ack) = 0; => size(ack) =",
        "size(ack) = 0 => size(ack) = 007",
        "load(m).0 => load(m)[0]",
        "key(m) end => key(m)",
        "n == 2 => n = 2",
        "second: (lambda n: Nat . n)(2) => second",
        "glob any => var any",
        "glob any: Key; => glob",
        "tick, lose; => tick, lose,",
        "tick, lose; => tick lose;",
        "proc Sender =>      Sender",
        "n: Nat, k => n: Nat; k",
        "n: Nat, k: Key => n: Nat, k",
        "(n < 3) -> => n < 3 ->",
        "(n < 3) ->  => ",
        "(n < 3) -> => (n < 3)",
        "Sender(); => Sender()",
        "Sender(); => Sender() +",
        "n + 1) => n + 1, k)",
        "Receiver = => Receiver() =",
        "receive(m) . => receive(m)",
        "receive(m) => receive(m",
        "sum m: Message . => sum m in Message .",
        "+ tau => + τ",
        "hide({tick} => hide({}",
        "hide({tick} => hide({tick | lose}",
        "send | receive -> => send ->",
        "receive -> pass => receive = pass",
        "Receiver))); => Receiver));",
        "Receiver))); => Receiver))); Receiver;",
    ];
    recovery::check(
        Mcrl2,
        &mistakes,
        expect![[r#"
        Key: expected `;` after `Key`
        Nat: `Nat` is a reserved word in mCRL2, so it cannot be a name
        data: a list of constructors starts with `struct`
        List: `List` needs the sort of its elements, as in `List(Nat)`
        *: argument sorts are separated by `#`
        ->: a constant is declared without `->`
        (: a function is declared as in `name: A # B -> C;`
        val: `val` is a reserved word in mCRL2, so it cannot be a name
        is_data: this looks like an equation, which belongs under `eqn`
        eqns: `eqns` is not a keyword; write `eqn`
        0: expected `;` after `0`
        =: expected a data expression after `=`
        007: a number cannot start with 0
        ]: expected `->`, as in the update `f[a -> b]`; an element of a list is `l . i`
        ;: expected `end`, found `;`
        =: values are compared with `==`
        }: expected `:` and how often the bag holds this element, found `}`
        var: variables serve the equations after them, so `eqn` must follow `var`
        glob: expected a declaration after `glob`
        ,: expected the name of an action after `,`
        lose: expected `,`, `:` or `;`, found `lose`
        Sender: this looks like a process definition, which belongs under `proc`
        ;: expected `,` or `)`, found `;`
        ): expected `:` and a sort, found `)`
        n < 3: a condition with an operator in it needs parentheses
        <>: this `<>` has no `condition ->` before it
        send: expected `->`, found `send`
        ): expected `;` after `)`
        +: expected a process after `+`
        k: a call gives all its arguments by name, as in `P(x = e)`, or none
        (): a process without parameters is defined without parentheses
        (: expected an operator such as `.` or `+` between `)` and `(`
        |: expected a closing `)`, found `|`
        in: expected `:`, found `in`
        τ: `τ` (U+03C4, Greek letter tau) is not mCRL2; write `tau`
        {}: `hide` needs at least one action
        |: `hide` takes single actions, not multi-actions
        ->: expected `|` and the action to communicate with, found `->`
        =: expected `->`, found `=`
        ;: expected a closing `)`, found `;`
        Receiver: expected a section, such as `proc`, found `Receiver`
    "#]],
    );
}

#[test]
fn layout_carries_no_meaning() {
    let text = "act a;b:Nat;map f:List(Nat)->Nat;var l:List(Nat);eqn #l>0->f(l)=\nx whr\nx=1,\ny=2 end;\
                proc P(n,\nm:Nat)=b(n).\nP(\nn=1,\nm=2);init\n#l->a;";
    assert_eq!(parse(Mcrl2, text).errors, []);
}

#[test]
fn long_lines_are_broken() {
    let text = "sort Colour=struct red|orange|yellow|green|blue|indigo|violet|black|white|grey|brown|pink|beige;\n\
        Shape=struct circle(centre:Point,radius:Real)?is_circle|square(corner:Point,side:Real)?is_square|dot;\n\
        eqn is_circle(shape)&&radius(shape)>0->area(shape)=half_of_the_circumference*radius(shape) whr half_of_the_circumference=pi*radius(shape),pi=22/7 end;\n\
        proc Queue(items:List(Item),is_open:Bool)=sum item:Item.sum urgent:Bool.(is_open&&#items<capacity)->(urgent->put_in_front(item).Queue(items=item|>items)<>put_at_the_back(item).Queue(items=items<|item))\
        +(items!=[])->take_from_the_front(head(items)).Queue(items=tail(items))<>is_open->close.Queue(is_open=false)<>delta;";
    format::check(
        Mcrl2,
        text,
        expect![[r#"
        sort Colour = struct red | orange | yellow | green | blue | indigo | violet | black | white | grey
                           | brown | pink | beige;
             Shape = struct circle(centre: Point, radius: Real)?is_circle
                          | square(corner: Point, side: Real)?is_square
                          | dot;
        eqn  is_circle(shape) && radius(shape) > 0 ->
               area(shape) =
                 half_of_the_circumference * radius(shape)
                 whr half_of_the_circumference = pi * radius(shape), pi = 22 / 7 end;
        proc Queue(items: List(Item), is_open: Bool) =
                 sum item: Item . sum urgent: Bool .
                   (is_open && #items < capacity) ->
                     ( urgent -> put_in_front(item) . Queue(items = item |> items)
                       <> put_at_the_back(item) . Queue(items = items <| item) )
               + (items != []) -> take_from_the_front(head(items)) . Queue(items = tail(items))
                 <> is_open -> close . Queue(is_open = false)
                 <> delta;
    "#]],
    );
}

#[test]
fn comments_stay_beside_their_code() {
    let text = "sort\n  State = struct idle | % waits\n busy; % works\n\
        proc\n% The lamp.\nLamp(on: Bool) =\n on % lit\n -> off . Lamp(false) + % or\n !on -> % dark\n press . Lamp(true);";
    format::check(
        Mcrl2,
        text,
        expect![[r#"
        sort State = struct idle |  % waits
                            busy;   % works
        proc
             % The lamp.
             Lamp(on: Bool) =
               on                        % lit
                 -> off . Lamp(false) +  % or
               !on ->                    % dark
                 press . Lamp(true);
    "#]],
    );
}

#[test]
fn an_assertion_is_not_parted_at_a_sign_of_the_language() {
    let text = "% @rewrite a < b && c >= d == e => f = x whr x = 1 end
                % @rewrite x whr x = 1 end = 1
                % @formula sum x: D . P(x) : [a]true
                % @compare strong P(n = 1) = c -> a <> b";
    let expected = [
        "a < b && c >= d == e => f ¦ x whr x = 1 end",
        "x whr x = 1 end ¦ 1",
        "sum x: D . P(x) ¦ [a]true",
        "strong ¦ P(n = 1) ¦ c -> a <> b",
    ];
    assertions::check(Mcrl2, text, &expected);
}

#[test]
fn a_parenthesis_that_stays_open_is_no_condition() {
    let errors = parse(Mcrl2, "init ((c) -> a <> (d) -> (a + b <> b);").errors;
    assert_eq!(
        errors[0].message,
        "this `<>` has no `condition ->` before it"
    );
}

#[test]
fn a_prefix_operator_does_not_reach_over_an_index() {
    for text in ["init a(!l . 0 && b);", "init (#l . 0 > 1) -> a;"] {
        let errors = parse(Mcrl2, text).errors;
        let fixes = errors
            .iter()
            .map(|it| &it.fix.as_ref().unwrap().replacement);
        assert_eq!(Vec::from_iter(fixes), ["(l . 0)"]);
    }
}

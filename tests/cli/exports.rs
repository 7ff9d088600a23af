//! Each export of each example has the state space of its source.

use std::path::Path;

use crate::folder::Folder;

const EXAMPLES: [(&str, &str); 5] = [
    ("examples/abp/Protocol.psf", "ABP"),
    ("examples/abp/Protocol.psf", "Link"),
    ("examples/buffers.psf", "System"),
    ("examples/mutex.mcrl", "Peterson"),
    ("data.psf", "Main"),
];

/// Conditional and overlapping equations, the built-in `if`, patterns in heads, a set with data, a
/// merge after an action, and a recursion that needs a stack.
const DATA: &str = "
data module Numbers begin
  exports begin
    sorts N, Truth
    functions zero : -> N  succ : N -> N  true : -> Truth  false : -> Truth
      less : N # N -> Truth  least : N # N -> N  down : N -> N  wrap : N -> N
  end
  variables m, n : -> N
  equations
    [1] less(m, zero) = false
    [2] less(succ(m), succ(n)) = less(m, n)
    [3] less(m, n) = true
    [4] least(m, n) = m when less(m, n) = true
    [5] least(m, n) = n
    [6] down(n) = m when n = succ(m)
    [7] down(n) = zero
    [8] wrap(n) = if(less(n, succ(succ(zero))), n, wrap(down(down(n))))
end Numbers
process module Data begin
  imports Numbers
  atoms show, send, take, pass : N  enter, leave
  processes Main  Nest : N  Cycle : N
  sets
    of N Small = { zero, succ(zero) }
    of atoms H = { send(k), take(k) | k in N }  I = { pass(k) | k in Small }
  communications send(k) | take(k) = pass(k) for k in N
  variables n : -> N
  definitions
    Main = enter . hide(I, encaps(H, Nest(succ(succ(zero))) || Cycle(zero)))
    Nest(succ(n)) = enter . Nest(n) . send(succ(n)) + leave
    Nest(zero) = sum(k in Small, send(k))
    Cycle(n) = sum(k in N, take(k) . show(least(k, n)) . Cycle(wrap(succ(n)))) + leave
end Data
";

fn export(folder: &Folder, (file, process): (&str, &str), options: &str, output: &str) {
    folder.answer(&format!(
        "export {file} --process {process} {options} -o {output}"
    ));
}

#[test]
fn what_reads_back_is_strongly_bisimilar() {
    let folder = Folder::with("data.psf", DATA);
    folder.write("flat/.keep", "");
    let forms = [
        ("--to til", "flat/out.til"),
        ("--to til --tuple-functions", "flat/out.til"),
        ("--to linear", "flat/out.mcrl"),
        ("--to psf", "flat/out.psf"),
    ];
    for example @ (file, process) in EXAMPLES {
        folder.answer(&format!("explore {file} {process} -o source.aut"));
        for (options, output) in forms {
            export(&folder, example, options, output);
            assert_eq!(folder.answer(&format!("check {output}"))["errors"], 0);
            let start = if output.ends_with("psf") { process } else { "" };
            folder.answer(&format!("explore {output} {start} -o export.aut"));
            let (_, answer) = folder.json("compare source.aut export.aut -e strong");
            assert_eq!(
                answer["holds"], true,
                "{file} {process} {options}: {answer}"
            );
        }
    }
}

/// Undoes the changes of names that mCRL2 cannot spell.
fn respelt(aut: &str) -> String {
    let digits = aut.replace("_0", "0").replace("_1", "1");
    digits.replace('_', "-").replace("succ'", "succ")
}

#[test]
fn the_mcrl2_export_reads_back_as_a_bisimilar_system() {
    let folder = Folder::with("data.psf", DATA);
    for example @ (file, process) in EXAMPLES {
        folder.answer(&format!("explore {file} {process} -o source.aut"));
        export(&folder, example, "--to mcrl2", "out.mcrl2");
        assert_eq!(folder.answer("check out.mcrl2")["errors"], 0);
        folder.answer("explore out.mcrl2 -o export.aut");
        folder.write("export.aut", respelt(&folder.read("export.aut")));
        let (_, answer) = folder.json("compare source.aut export.aut -e strong");
        assert_eq!(answer["holds"], true, "{file} {process}: {answer}");
    }
}

#[test]
fn the_mcrl2_tools_find_the_same_reduced_state_space() {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_installed =
        |tool| std::env::split_paths(&path).any(|folder| Path::new(&folder).join(tool).is_file());
    if !["mcrl22lps", "lps2lts", "ltsconvert"]
        .into_iter()
        .all(is_installed)
    {
        // Written past the test harness, which hides what a passing test prints.
        let notice = "skipped: the mCRL2 export was not tried, because mCRL2 is not on PATH\n";
        return std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
    }
    let folder = Folder::with("data.psf", DATA);
    for example @ (file, process) in EXAMPLES {
        export(&folder, example, "--to mcrl2", "out.mcrl2");
        let ran = folder.run("mcrl22lps out.mcrl2 out.lps && lps2lts out.lps out.aut && ltsconvert -ebisim out.aut reduced.aut");
        assert_eq!(ran.code, 0, "{file} {process}: {}", ran.output);
        let ours = folder.answer(&format!(
            "explore {file} {process} --reduce strong -o source.aut"
        ));
        let header = folder
            .read("reduced.aut")
            .lines()
            .next()
            .unwrap()
            .replace(' ', "");
        assert!(
            header.ends_with(&format!(",{},{})", ours["transitions"], ours["states"])),
            "{header} against {ours}"
        );
        folder.write("theirs.aut", respelt(&folder.read("reduced.aut")));
        assert_eq!(
            folder.json("compare source.aut theirs.aut -e strong").1["holds"],
            true,
            "{file} {process}"
        );
    }
}

#[test]
fn a_refused_export_writes_no_file() {
    let folder = Folder::with("out.til", "old");
    let (code, answer) = folder.json("export examples/abp/Channel.psf --to til -o out.til");
    assert_eq!(
        (code, answer["error"]["code"].as_str()),
        (2, Some("inexpressible"))
    );
    assert_eq!(folder.read("out.til"), "old");
}

/// Switches on one argument or two, with a default, with a pattern that binds, by comparison, through
/// another and through themselves. Each guards something that does not end, and one gets stuck.
const SWITCHES: &str = "
sort Bool Nat Order
func T, F : -> Bool  0 : -> Nat  s : Nat -> Nat  less, same, more : -> Order
map  if, unless : Bool # Nat # Nat -> Nat  case : Order # Nat # Nat -> Nat
     both : Bool # Bool # Nat # Nat -> Nat  ifzero, pick : Nat # Nat # Nat -> Nat
     ifsame : Nat # Nat # Nat # Nat -> Nat  or : Bool # Bool -> Bool
     zero, reaches : Nat -> Bool  order : Nat # Nat -> Order  plus, times : Nat # Nat -> Nat
     pred, up, f1, f2, f3, f4, f5, f6, f7, f8 : Nat -> Nat
var  b, c : Bool  o : Order  n, m, x, y : Nat
rew  if(T,x,y) = x  if(F,x,y) = y
     unless(b,x,y) = if(b,y,x)
     case(less,x,y) = x  case(o,x,y) = y
     both(T,T,x,y) = x  both(b,c,x,y) = y
     ifzero(0,x,y) = x  ifzero(s(n),x,y) = plus(n,y)
     pick(0,x,y) = x  pick(s(n),x,y) = pick(n,y,x)
     ifsame(n,n,x,y) = x  ifsame(n,m,x,y) = y
     or(T,b) = T  or(b,T) = T  or(F,F) = F
     zero(0) = T  zero(s(n)) = F  pred(s(n)) = n  up(n) = up(s(n))
     order(0,0) = same  order(0,s(n)) = less  order(s(n),0) = more  order(s(n),s(m)) = order(n,m)
     plus(0,y) = y  plus(s(x),y) = s(plus(x,y))  times(0,y) = 0  times(s(x),y) = plus(y,times(x,y))
     reaches(n) = or(zero(n),reaches(pred(n)))
     f1(n) = if(zero(n),s(0),times(n,f1(pred(n))))
     f2(n) = unless(zero(n),s(f2(pred(n))),0)
     f3(n) = case(order(n,s(s(0))),f3(s(n)),n)
     f4(n) = both(zero(n),T,f4(s(n)),n)
     f5(n) = ifzero(n,0,f5(pred(n)))
     f6(n) = pick(times(s(s(0)),n),n,up(n))
     f7(n) = ifsame(n,s(s(s(0))),0,s(f7(s(n))))
     f8(n) = if(zero(pred(n)),f2(n),0)
act  show : Nat # Nat # Nat # Nat # Nat # Nat # Nat # Nat # Nat  stop

proc P(n:Nat) = show(f1(n),f2(n),f3(n),f4(n),f5(n),f6(n),f7(n),f8(n),if(T,n,up(n))) .
       (stop <| zero(n) |> P(pred(n))) <| reaches(n) |> delta
     Main = P(s(s(s(0))))
";

#[test]
fn the_psf_export_is_as_lazy_as_its_source() {
    let folder = Folder::with("lazy.mcrl", SWITCHES);
    folder.answer("explore lazy.mcrl Main -o source.aut");
    folder.answer("export lazy.mcrl --to psf -o out.psf");
    folder.answer("explore out.psf Main -o export.aut");
    let (_, answer) = folder.json("compare source.aut export.aut -e strong");
    assert_eq!(answer["holds"], true, "{answer}");
    let normal_form = |file| {
        let term = "plus(f1(s(s(s(s(0))))),f8(0))";
        folder
            .run(&format!("procalg rewrite {file} '{term}' | head -1"))
            .output
    };
    let [source, export] = ["lazy.mcrl", "out.psf"].map(normal_form);
    let stuck = format!("{}if(zero(pred(0)),0,0)", "s(".repeat(24));
    assert!(
        source.contains(&stuck) && export.contains(&stuck),
        "{source}{export}"
    );
}

#[test]
fn a_long_table_and_a_long_list_read_back() {
    let constants = Vec::from_iter((0..40).map(|it| format!("d{it}"))).join(",");
    let rules = (0..39).map(|it| format!("f(c(d{it}),x) = d{}\n", it + 1));
    let list = (0..40).fold("none".to_owned(), |tail, it| format!("link(d{it},{tail})"));
    let folder = Folder::with(
        "table.mcrl",
        &format!(
            "sort Bool D C L func T,F : -> Bool {constants} : -> D c : D -> C
             none : -> L link : D # L -> L map f : C # D -> D var x : D y : C
             rew f(y,d7) = d9 {} f(y,x) = d0
             act a : L proc X = sum(d:D, a(link(f(c(d),d),{list})) + a(link(f(c(d5),d),none))) . X init X",
            String::from_iter(rules)
        ),
    );
    folder.answer("explore table.mcrl -o source.aut");
    folder.answer("export table.mcrl --to mcrl2 -o out.mcrl2");
    assert!(
        folder
            .read("out.mcrl2")
            .contains("(!(x == d7)) -> f(c(d5), x) = d6;")
    );
    folder.answer("explore out.mcrl2 -o export.aut");
    let (_, answer) = folder.json("compare source.aut export.aut -e strong");
    assert_eq!(answer["holds"], true, "{answer}");
}

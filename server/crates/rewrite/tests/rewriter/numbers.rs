//! Long work with large numbers, and with arithmetic that is stuck.

use procalg_analysis::Flat;

use crate::{answer, psf};

/// `one` only has its argument evaluated.
fn numbers() -> Flat {
    psf("
      imports Numbers
      sorts LIST
      functions
        nil : -> LIST  cons : NUMBER # LIST -> LIST  total, unknown : LIST -> NUMBER
        one, chain : NUMBER -> NUMBER  square : NUMBER # NUMBER -> NUMBER
        copies : NUMBER # NUMBER -> LIST  gather : NUMBER # LIST -> LIST
      variables k, x : -> NUMBER  l : -> LIST
      equations
        [1] one(x) = 1
        [2] total(nil) = 0  [3] total(cons(x, l)) = x + total(l)
        [4] chain(0) = div(1, 0)  [5] chain(k) = 1 + chain(k - 1)
        [6] square(0, x) = x  [7] square(k, x) = square(k - 1, x * x)
        [8] copies(0, x) = nil  [9] copies(k, x) = cons(x, copies(k - 1, x))
        [10] gather(0, l) = l
        [11] gather(k, l) = cons(k, gather(k - one(div(k, 0)), cons(k * 4294967296, l)))")
}

#[test]
fn a_message_shows_only_the_start_of_a_large_number() {
    let found = answer(&numbers(), "if(gt(div(square(12, 2), 0), 0), 0, 1)");
    assert!(found.contains("`div(104438888141") && found.contains("…` divides by 0"));
    assert!(found.len() < 600, "{found}");
}

#[test]
fn a_stuck_term_grows_in_linear_time() {
    assert_eq!(answer(&numbers(), "one(chain(100000))"), "1");
}

#[test]
fn a_large_number_that_many_nodes_share_is_stored_once() {
    let term = "one(1 + unknown(copies(100000, square(20, 2))))";
    assert_eq!(answer(&numbers(), term), "1");
}

#[test]
fn a_run_keeps_its_terms_when_the_store_outgrows_its_copy() {
    let expected = 100_000 * 100_001 / 2 * ((1_u128 << 32) + 1);
    let found = answer(&numbers(), "total(gather(100000, nil))");
    assert_eq!(found, expected.to_string());
}

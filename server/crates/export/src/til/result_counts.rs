//! The PSF compiler's way to write the type of a function, which M-TIL and I-TIL share.

/// TIL with the number of each function's results before their sorts. There is always one result.
pub fn with_result_counts(til: &str) -> String {
    let mut counted = String::with_capacity(til.len());
    for line in til.split_inclusive('\n') {
        match result_offset(line) {
            Some(offset) => counted.extend([&line[..offset], "1 ", &line[offset..]]),
            None => counted.push_str(line),
        }
    }
    counted
}

/// Where the sort of the result starts, if the line is the tuple of a function.
fn result_offset(line: &str) -> Option<usize> {
    const FUNCTIONS: &str = "2";
    let (key, _) = line.strip_prefix('[')?.split_once(']')?;
    let table = key.rsplit('.').nth(1)?;
    let (definition, _free_format) = line.split_once('{')?;
    definition.rfind('[').filter(|_| table == FUNCTIONS)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_function_gets_a_count() {
        let others = "[0.2] { <init>[4.1] }\n[2.3.2] _ 1 [1.1.1] { a }\n";
        assert_eq!(with_result_counts(others), others);
        assert_eq!(
            with_result_counts("[2.1] 1 [1.1] [1.2] { <n>[_] }\n[3.2.1] ! 0 [1.1.1] { c }\n"),
            "[2.1] 1 [1.1] 1 [1.2] { <n>[_] }\n[3.2.1] ! 0 1 [1.1.1] { c }\n"
        );
    }
}

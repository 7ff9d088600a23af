//! The results of `procalg test` as JUnit XML, which most systems for continuous integration read.

use std::io::ErrorKind;
use std::path::Path;

use procalg_spec::{Code, Failure, Outcome, visible};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::cases::{Case, Verdict};
use crate::files;

/// Refuses a place that can take no report before the tests run, which may take long.
pub fn reserve(path: &Path) -> Outcome<()> {
    let folder = path.parent().filter(|it| *it != Path::new(""));
    let obstacle = match folder {
        _ if files::is_folder(path) => ErrorKind::IsADirectory,
        Some(folder) if !files::exists(folder) => ErrorKind::NotFound,
        _ => return files::reserve(path),
    };
    Err(files::refusal("write", path, &obstacle.into()))
}

/// One suite for each heading that a person is shown.
pub fn write(path: &Path, results: &[Case]) -> Outcome<()> {
    let mut report = Report::new("procalg test");
    for cases in results.chunk_by(|one, next| one.heading() == next.heading()) {
        let mut suite = TestSuite::new(legible(&cases[0].heading()));
        suite.set_time(cases.iter().map(|it| it.time).sum());
        suite.add_test_cases(cases.iter().map(test_case));
        report.add_test_suite(suite);
    }
    report.set_time(results.iter().map(|it| it.time).sum());
    let xml = report.to_string();
    let xml = xml.map_err(|error| Failure::new(Code::Internal, error.to_string()))?;
    files::write_text(path, &xml)
}

fn test_case(case: &Case) -> TestCase {
    let (mut status, kind) = match case.outcome {
        Verdict::Passed => (TestCaseStatus::success(), "passed"),
        Verdict::Failed => (
            TestCaseStatus::non_success(NonSuccessKind::Failure),
            "failed",
        ),
        Verdict::Error => (TestCaseStatus::non_success(NonSuccessKind::Error), "error"),
        Verdict::Limit => (TestCaseStatus::non_success(NonSuccessKind::Error), "limit"),
    };
    let placed = format!("{}:{}: {}", case.file, case.line, case.message);
    status.set_type(kind);
    status.set_message(legible(&case.message));
    status.set_description(legible(&placed));
    let mut test = TestCase::new(legible(case.title()), status);
    let class = case.specification.as_ref().unwrap_or(&case.file);
    test.set_classname(legible(class)).set_time(case.time);
    test.extra.insert("file".into(), legible(&case.file).into());
    test.extra
        .insert("line".into(), case.line.to_string().into());
    if case.outcome == Verdict::Passed {
        test.set_system_out(legible(&case.message));
    }
    test
}

/// XML has no way to hold a control character, or the last two of the basic plane.
fn legible(text: &str) -> String {
    visible(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

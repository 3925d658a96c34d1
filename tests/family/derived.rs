//! Properties and composition.

use bisimcert::kernel::Level;
use bisimcert::{Certified, ErrorKind, Options, Rational, report};
use serde_json::Value;

use crate::pair::{Pair, example, numbers};

fn asking(pair: Pair, property: &str) -> Pair {
    pair.with(|options| options.properties.push(property.to_owned()))
}

fn bound(certified: &Certified) -> Value {
    report::json(certified.verdict(), certified.binding())["bounds"][0].clone()
}

#[test]
fn a_premise_is_checked_where_graph_search_decides_it() {
    let premise =
        |(left, right, property)| bound(&asking(Pair::examples(left, right), property).proved())["premise"].clone();
    let cases = [
        ("padlock/ideal", "padlock/real", r#"P<=0 [ F "err" ]"#),
        ("login/ideal", "login/real", r#"P>=1 [ G !"intruder" ]"#),
        ("mac/ideal", "mac/real", r#"P<=0 [ F "forged" ] & P<0.5 [ X "alarm" ]"#),
        ("login/ideal", "login/real", "P>=1 [ F phase=1 ]"),
        ("padlock/real", "padlock/ideal", r#"P<=0 [ F "err" ]"#),
        ("login/ideal", "login/real", r#"P<=0.5 [ F<=9 "locked" ]"#),
        ("urn/coin", "urn/urn", r#"P=? [ X "a" ]"#),
    ];
    assert_eq!(cases.map(premise), ["checked", "checked", "checked", "checked", "assumed", "assumed", "none"]);
}

#[test]
fn a_state_that_the_right_family_cannot_follow_still_counts_for_the_premise() {
    let pair = asking(Pair::examples("mac/random", "mac/ideal"), r#"P<=0 [ F "forged" ]"#);
    assert_eq!(bound(&pair.proved())["premise"], "assumed");
}

#[test]
fn the_error_function_is_the_papers() {
    let pair = asking(Pair::examples("padlock/ideal", "birthday/function"), r#"P<=0 [ F P>0 [ X "err" ] ]"#);
    let bound = bound(&pair.proved());
    assert_eq!([&bound["steps_formula"], &bound["error_formula"]], ["h + 2", "m^2/N"]);
}

#[test]
fn check_demands_the_property_that_it_is_asked_for() {
    let padlock = |property| asking(Pair::examples("padlock/ideal", "padlock/real"), property);
    let (never, rarely) = (r#"P<=0 [ F "err" ]"#, r#"P<=0.5 [ F "err" ]"#);
    let assumed = padlock(never).with(|options| options.assume = true);
    assert!(padlock(never).bind(padlock(never).proved().bytes()).is_ok());
    assert!(assumed.bind(assumed.proved().bytes()).is_ok());
    for (asked, proved) in [(padlock(rarely), padlock(never)), (padlock(never), assumed)] {
        assert_eq!(asked.bind(proved.proved().bytes()).unwrap_err().kind(), ErrorKind::Rejected);
    }
}

#[test]
fn a_threshold_or_a_step_does_not_take_the_files_value_of_the_parameter() {
    let model = example("padlock/real").replace("const int N;", "const int N = 10; const int M = N;");
    let asked = |property| asking(Pair::against_ideal(&model).param("N"), property);
    let certified = asked(r#"P<=0.1 [ F<=10 "err" ]"#).proved();
    for property in [r#"P<=1/N [ F<=10 "err" ]"#, r#"P<=0.1 [ F<=M "err" ]"#] {
        for answer in [asked(property).family(), asked(property).bind(certified.bytes())] {
            assert!(answer.unwrap_err().to_string().contains("varies with the size"), "{property}");
        }
    }
}

#[test]
fn check_demands_the_delta_and_the_growth_that_it_is_asked_for() {
    let padlock = |growth| Pair::examples("padlock/ideal", "padlock/real").param(growth);
    let certified = padlock("N=10^eta").proved();
    let answer = |growth, steps, one_in: u16| {
        let pair = padlock(growth).with(|options| {
            (options.eta, options.steps) = (Some(3), Some(Level::Finite(steps)));
            options.delta = Some(Rational::ONE / Rational::from(one_in));
        });
        pair.bind(certified.bytes()).err().map(|why| why.kind())
    };
    assert_eq!(answer("N=10^eta", 500, 500), None);
    assert_eq!(answer("N=10^eta", 500, 501), Some(ErrorKind::Rejected));
    assert_eq!(answer("N=10^eta", 501, 500), Some(ErrorKind::Undecided));
    assert_eq!(answer("N=2^eta", 500, 500), Some(ErrorKind::Rejected));
    assert_eq!(answer("K=10^eta", 500, 500), Some(ErrorKind::Rejected));
}

#[test]
fn hops_compose_and_take_properties() {
    let property = r#"P<=0 [ F "forged" | "alarm" & "forged" ]"#;
    let first = asking(Pair::examples("mac/ideal", "mac/random").param("N=eta"), property).proved();
    let second = Pair::examples("mac/random", "mac/real").param("N=eta").proved();
    let composed = bisimcert::compose(&[first, second], &Options::default()).unwrap();
    assert_eq!(numbers(&composed), "C=3 d=1 A=2 B=0");
    let ends = Pair::examples("mac/ideal", "mac/real");
    ends.confirm("N", &composed);
    assert_eq!(bound(&bisimcert::bound(&composed, &asking(ends, property).options).unwrap())["premise"], "checked");
}

#[test]
fn the_middle_family_and_the_growth_must_be_the_same() {
    let first = || Pair::examples("padlock/ideal", "padlock/real").proved();
    let back = |middle: &str, growth| Pair::new(middle, &example("padlock/ideal")).param(growth).proved();
    let refusal = |second| bisimcert::compose(&[first(), second], &Options::default()).err().map(|why| why.kind());
    let real = example("padlock/real");
    assert_eq!(refusal(back(&real, "N")), None);
    assert_eq!(refusal(back(&real, "N=3^eta")), Some(ErrorKind::Input));
    for other in [
        example("birthday/function"),
        real.replace("1/(N", "2/(N"),
        real.replace("init 0", "init 1"),
        real.replace("<N-1", "<N-2"),
    ] {
        assert_eq!(refusal(back(&other, "N")), Some(ErrorKind::Rejected), "{other}");
    }
}

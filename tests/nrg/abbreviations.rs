//! A shortened long option that has been released keeps its meaning, whatever options are added.

use crate::support::*;

#[test]
fn every_released_spelling_stands_for_the_same_option() {
    let sandbox = Sandbox::new();
    let mut spellings = 0;
    for line in include_str!("abbreviations.txt").lines().filter(|line| !line.starts_with('#')) {
        let mut words = line.split(' ');
        let (name, option) = (words.next().unwrap(), words.next().unwrap());
        let program = if name == "nrg" { NRG.into() } else { sandbox.links().join(name) };
        for spelling in words {
            // A value that is missing or not wanted gets a message with the option's full name.
            let messages = ["", "=?"]
                .into_iter()
                .map(|value| run(sandbox.command(&program).arg(format!("--{spelling}{value}")), None).stderr);
            let messages: String = messages.collect();
            assert!(messages.contains(&format!("{name}: --{option}: ")), "{name} --{spelling}: {messages}");
            spellings += 1;
        }
    }
    assert_eq!(spellings, 950);
}

#[test]
fn a_later_option_may_be_cut_short_where_no_earlier_one_fits() {
    let sandbox = Sandbox::new();
    sandbox.nrg(&["--nor=?"]).says(&["--normalize: "], "", 2);
    sandbox.nrg(&["--no"]).says(&["could be", "--normalize", "--not"], "", 2);
    let as_grep = run(sandbox.command(sandbox.links().join("grep")).arg("--normalize"), None);
    assert!(as_grep.status == 2 && as_grep.stderr.contains("unknown option"), "{as_grep:?}");
}

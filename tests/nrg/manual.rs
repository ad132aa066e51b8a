//! Every example in the manual prints what the manual says.

use std::path::Path;

use crate::support::*;

#[test]
fn the_examples_are_true() {
    let sandbox = Sandbox::new();
    let folder = Path::new(NRG).parent().unwrap().display();
    let blocks = include_str!("../../docs/nrg.md").split("```console").skip(1);
    let examples: Vec<_> = blocks.flat_map(|rest| rest.split("```").next().unwrap().split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 5);
    for example in examples {
        let mut lines = example.lines();
        let script = format!("PATH='{folder}':$PATH; {}", lines.next().unwrap());
        sandbox.shell(&script).prints(&lines.map(|line| format!("{line}\n")).collect::<String>());
    }
}

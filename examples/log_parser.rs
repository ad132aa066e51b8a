//! Sums up a web server's access log by status, using named groups.
//!
//! `cargo run --example log_parser [FILE]` reads the file, or else a few built-in lines.

use nerode::Regex;
use std::collections::BTreeMap;
use std::error::Error;

const SAMPLE: &str = r#"192.0.2.1 - - [03/Mar/2025:10:00:01 +0000] "GET /index.html HTTP/1.1" 200 5120
192.0.2.7 - - [03/Mar/2025:10:00:02 +0000] "GET /missing.png HTTP/1.1" 404 -
192.0.2.1 - - [03/Mar/2025:10:00:04 +0000] "POST /search HTTP/1.1" 200 734
"#;

#[derive(Default)]
struct Total {
    requests: u64,
    bytes: u64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let log = std::env::args().nth(1).map_or(Ok(SAMPLE.to_owned()), std::fs::read_to_string)?;
    let entry = Regex::new(
        r#"(?x)
        ^ \S+ \s \S+ \s \S+ \s \[ [^\]]+ \] \s  # client, identity, user, time
        " [^"]* " \s                            # request
        (?<status> [0-9]{3} ) \s
        (?: (?<size> [0-9]+ ) | - )"#,
    )?;

    let mut totals = BTreeMap::<&str, Total>::new();
    for (index, line) in log.lines().enumerate() {
        let Some(fields) = entry.captures(line) else {
            eprintln!("line {} is not a log entry", index + 1);
            continue;
        };
        let total = totals.entry(fields.name("status").expect("every entry has one").as_str()).or_default();
        total.requests += 1;
        total.bytes += fields.name("size").map_or(Ok(0), |size| size.as_str().parse())?;
    }
    for (status, Total { requests, bytes }) in totals {
        println!("{status}: {requests} requests, {bytes} bytes");
    }
    Ok(())
}

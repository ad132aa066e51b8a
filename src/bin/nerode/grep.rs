//! Another grep, held against the reference for `nerode fuzz --against`.

use crate::Result;
use nerode::verify::{Case, Options, Reference};
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

/// The texts are a few kilobytes, so a program that takes this long hangs, or backtracks without bound.
const TIME_LIMIT: Duration = Duration::from_secs(10);
/// Far more than any right answer. Beyond it the pipe is closed.
const MAX_OUTPUT: u64 = 16 << 20;

pub struct Grep {
    program: String,
    arguments: Vec<String>,
    spans: bool,
}

impl Grep {
    /// Fails unless the command runs, and answers a first easy question as a grep would.
    pub fn new(command: &str, spans: bool, options: &Options) -> Result<Grep> {
        let mut words =
            shlex::split(command).ok_or("--against: the command has an unclosed quote or escape")?.into_iter();
        let program = words.next().ok_or("--against: the command is empty")?;
        let grep = Grep { program, arguments: words.collect(), spans };
        match grep.check(&Case::new(vec!["(a|b)+".into()], *options, vec![b"c\ncab".to_vec()]))? {
            Some(problem) => {
                Err(format!("`{command}` is no grep for extended expressions, as `grep -E` is: {problem}").into())
            }
            None => Ok(grep),
        }
    }

    /// What the program gets wrong, if anything. The texts become the lines of one input.
    pub fn check(&self, case: &Case) -> Result<Option<String>> {
        let reference = Reference::new(&case.patterns, &case.options)?;
        let input = Vec::from_iter(case.texts.iter().flat_map(|text| text.iter().chain(b"\n")).copied());
        let (mut lines, mut spans, mut offset) = (vec![], vec![], 0);
        for (number, line) in (1..).zip(input.split_inclusive(|&byte| byte == b'\n')) {
            let matches = reference.find_all(&line[..line.len() - 1]);
            lines.extend((!matches.is_empty()).then(|| [format!("{number}:").as_bytes(), line].concat()));
            for span in matches.iter().map(|found| found.span()).filter(|span| !span.is_empty()) {
                spans.push([format!("{}:", offset + span.start).as_bytes(), &line[span], b"\n"].concat());
            }
            offset += line.len();
        }
        let status = i32::from(lines.is_empty());
        let questions = [(&["-n"][..], lines), (&["-o", "-b"], spans)];
        for (flags, expected) in questions.into_iter().take(1 + usize::from(self.spans)) {
            let problem = match self.run(flags, &case.patterns[0], input.clone())? {
                Some(output) => output.differs(status, &expected, flags.contains(&"-o")),
                None => Some(format!("does not finish within {} s", TIME_LIMIT.as_secs())),
            };
            if let Some(problem) = problem {
                return Ok(Some(format!("with {} -e '{}' it {problem}", flags.join(" "), case.patterns[0])));
            }
        }
        Ok(None)
    }

    /// `None` if the program had to be killed.
    fn run(&self, flags: &[&str], pattern: &str, input: Vec<u8>) -> Result<Option<Output>> {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).args(flags).args(["-e", pattern]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().map_err(|error| format!("cannot run `{}`: {error}", self.program))?;
        let (stdin, stdout, stderr) = (child.stdin.take(), drain(child.stdout.take()), drain(child.stderr.take()));
        // A program may stop reading early. Whether it was right to shows in its output.
        thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));

        let deadline = Instant::now() + TIME_LIMIT;
        let wait = |pipe: Receiver<Vec<u8>>| pipe.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok();
        if let (Some(stdout), Some(stderr)) = (wait(stdout), wait(stderr)) {
            while Instant::now() < deadline {
                match child.try_wait()? {
                    Some(status) => return Ok(Some(Output(std::process::Output { status, stdout, stderr }))),
                    None => thread::sleep(Duration::from_micros(100)),
                }
            }
        }
        child.kill()?;
        child.wait()?;
        Ok(None)
    }
}

fn drain(pipe: Option<impl Read + Send + 'static>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = vec![];
        _ = pipe.map(|pipe| pipe.take(MAX_OUTPUT).read_to_end(&mut bytes));
        sender.send(bytes)
    });
    receiver
}

struct Output(std::process::Output);

impl Output {
    /// Greps differ on whether `-o` prints an empty match, so those are passed over.
    fn differs(&self, status: i32, expected: &[Vec<u8>], only_matches: bool) -> Option<String> {
        let Output(output) = self;
        let is_empty_match =
            |line: &[u8]| line.strip_suffix(b":\n").is_some_and(|head| head.iter().all(u8::is_ascii_digit));
        let lines = output.stdout.split_inclusive(|&byte| byte == b'\n');
        let printed = Vec::from_iter(lines.filter(|line| !(only_matches && is_empty_match(line))).map(Vec::from));
        let show =
            |line: Option<&Vec<u8>>| line.map_or("nothing".into(), |line| format!("\"{}\"", line.escape_ascii()));
        let first_wrong =
            (0..printed.len().max(expected.len())).find(|&index| printed.get(index) != expected.get(index));
        match (output.status.code(), first_wrong) {
            (Some(0 | 1), Some(index)) => Some(format!(
                "prints {} where the reference has {}",
                show(printed.get(index)),
                show(expected.get(index))
            )),
            (code, _) if code == Some(status) => None,
            _ => {
                let said = String::from_utf8_lossy(&output.stderr);
                Some(format!("ends with {}, not {status}\n{said}", output.status).trim_end().into())
            }
        }
    }
}

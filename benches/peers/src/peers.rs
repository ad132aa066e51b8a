//! PCRE2 with its JIT, and RE#.

use crate::workload::definitions::{Model, Workload};
use crate::workload::engines::Engine;
use anyhow::{Result, anyhow, ensure};

pub fn wants_captures(workload: &Workload) -> bool {
    matches!(workload.model, Model::CountCaptures | Model::GrepCaptures)
}

fn one_pattern(workload: &Workload) -> Result<&str> {
    ensure!(workload.patterns.len() == 1, "one pattern only");
    Ok(&workload.patterns[0])
}

pub struct Pcre2(pcre2::bytes::Regex, pcre2::bytes::CaptureLocations);

impl Engine for Pcre2 {
    fn build(workload: &Workload) -> Result<Self> {
        let regex = pcre2::bytes::RegexBuilder::new()
            .jit(true)
            .max_jit_stack_size(Some(10 << 20))
            .ucp(workload.unicode)
            .caseless(workload.case_insensitive)
            .build(one_pattern(workload)?)?;
        let locations = regex.capture_locations();
        Ok(Self(regex, locations))
    }
    fn is_match(&mut self, haystack: &[u8]) -> bool {
        matches!(self.0.captures_read_at(&mut self.1, haystack, 0), Ok(Some(_)))
    }
    fn count(&mut self, haystack: &[u8]) -> usize {
        self.0.find_iter(haystack).map_while(Result::ok).count()
    }
    fn span_bytes(&mut self, haystack: &[u8]) -> usize {
        self.0.find_iter(haystack).map_while(Result::ok).map(|m| m.end() - m.start()).sum()
    }
    fn captures(&mut self, haystack: &[u8], at: usize) -> Option<(usize, usize)> {
        let end = self.0.captures_read_at(&mut self.1, haystack, at).ok()??.end();
        Some((end, (0..self.1.len()).filter(|&i| self.1.get(i).is_some()).count()))
    }
}

pub struct Resharp(resharp::Regex);

impl Engine for Resharp {
    fn build(workload: &Workload) -> Result<Self> {
        ensure!(!wants_captures(workload), "no captures");
        let mode = if workload.unicode { resharp::UnicodeMode::Full } else { resharp::UnicodeMode::Ascii };
        let options = resharp::RegexOptions::default().unicode(mode).multiline(false);
        let options = options.case_insensitive(workload.case_insensitive);
        let regex = resharp::Regex::with_options(one_pattern(workload)?, options);
        Ok(Self(regex.map_err(|error| anyhow!("{error:?}"))?))
    }
    fn is_match(&mut self, haystack: &[u8]) -> bool {
        self.0.is_match(haystack).unwrap_or(false)
    }
    fn count(&mut self, haystack: &[u8]) -> usize {
        self.0.find_all(haystack).map_or(usize::MAX, |found| found.len())
    }
    fn span_bytes(&mut self, haystack: &[u8]) -> usize {
        self.0.find_all(haystack).map_or(usize::MAX, |found| found.iter().map(|m| m.end - m.start).sum())
    }
}

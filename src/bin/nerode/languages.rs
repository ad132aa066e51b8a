//! The flags that make a pattern a set of strings.

use crate::Result;
use nerode::language::{Language, LanguageBuilder};
use nerode::unstable::toolbox::class_members;

#[derive(clap::Args)]
pub struct LanguageFlags {
    /// Take the strings that contain a match, not those that match in full
    #[arg(long)]
    pub search: bool,
    /// Ignore case
    #[arg(short, long)]
    pub ignore_case: bool,
    /// Consider only strings of these characters, such as 'abc', or of a class in brackets, such as '[ -~]'
    #[arg(long, value_name = "CHARS", allow_hyphen_values = true)]
    pub alphabet: Option<String>,
    /// Give up past so many states [default: 500000; for lint 20000]
    #[arg(long, value_name = "N")]
    pub max_states: Option<usize>,
}

impl LanguageFlags {
    pub fn builder(&self) -> LanguageBuilder {
        let mut builder = LanguageBuilder::new();
        builder.search(self.search).case_insensitive(self.ignore_case);
        if let Some(alphabet) = &self.alphabet {
            let class = Some(alphabet).filter(|text| text.starts_with('[')).and_then(|text| class_members(text));
            builder.alphabet(class.unwrap_or_else(|| alphabet.chars().collect()));
        }
        if let Some(states) = self.max_states {
            builder.state_limit(states);
        }
        builder
    }

    pub fn build(&self, pattern: &str) -> Result<Language> {
        Ok(self.builder().build(pattern)?)
    }
}

//! The syntax of git's configuration files.

/// One line such as `excludesFile = ~/.gitignore`, with the section that it stands in.
pub struct Setting {
    /// In lower case, as is `key`.
    pub section: String,
    pub subsection: Option<String>,
    pub key: String,
    /// A key that stands alone has the value `true`.
    pub value: String,
}

/// The settings of a file, in order. Git refuses a malformed file; here it ends where the fault is.
pub fn settings(text: &str) -> Vec<Setting> {
    let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n");
    let (mut rest, mut settings) = (text.as_str(), Vec::new());
    let (mut section, mut subsection) = (String::new(), None);
    loop {
        rest = rest.trim_start();
        if rest.starts_with(['#', ';']) {
            take_while(&mut rest, |character| character != '\n');
        } else if let Some(header) = rest.strip_prefix('[') {
            rest = header;
            section = take_while(&mut rest, |character| !" \t]".contains(character)).to_ascii_lowercase();
            subsection = read_subsection(&mut rest);
            let Some(after) = rest.strip_prefix(']') else { return settings };
            rest = after;
        } else {
            let key = take_while(&mut rest, |character| character.is_ascii_alphanumeric() || character == '-');
            if key.is_empty() {
                return settings;
            }
            let value = read_value(&mut rest).unwrap_or_else(|| "true".to_owned());
            let (section, subsection) = (section.clone(), subsection.clone());
            settings.push(Setting { section, subsection, key: key.to_ascii_lowercase(), value });
        }
    }
}

fn take_while<'t>(rest: &mut &'t str, wanted: impl Fn(char) -> bool) -> &'t str {
    let taken;
    (taken, *rest) = rest.split_at(rest.find(|character| !wanted(character)).unwrap_or(rest.len()));
    taken
}

/// Reads the quoted name in `[section "name"]`.
fn read_subsection(rest: &mut &str) -> Option<String> {
    let mut characters = rest.trim_start().strip_prefix('"')?.chars();
    let mut name = String::new();
    loop {
        match characters.next()? {
            '"' => break,
            '\\' => name.extend(characters.next()),
            character => name.push(character),
        }
    }
    *rest = characters.as_str();
    Some(name)
}

/// Reads `= value` up to the end of its line.
fn read_value(rest: &mut &str) -> Option<String> {
    let mut characters = rest.trim_start_matches([' ', '\t']).strip_prefix('=')?.chars();
    let (mut value, mut is_quoted) = (String::new(), false);
    // White space counts only once something else follows it.
    let mut kept = 0;
    while let Some(character) = characters.next() {
        match character {
            '\n' => break,
            '#' | ';' if !is_quoted => {
                characters.find(|&character| character == '\n');
                break;
            }
            ' ' | '\t' if !is_quoted => {
                value.extend((!value.is_empty()).then_some(character));
                continue;
            }
            '"' => is_quoted = !is_quoted,
            '\\' => match characters.next() {
                None | Some('\n') => {}
                Some('n') => value.push('\n'),
                Some('t') => value.push('\t'),
                Some('b') => value.push('\x08'),
                Some(escaped) => value.push(escaped),
            },
            _ => value.push(character),
        }
        kept = value.len();
    }
    *rest = characters.as_str();
    value.truncate(kept);
    Some(value)
}

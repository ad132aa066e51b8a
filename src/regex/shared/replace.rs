//! Replacing matches.

use super::{Captures, OwnedText, Regex, Text, append, bytes_of};
use crate::nfa::Found;
use std::borrow::Cow;

impl Regex {
    /// Replaces the first match. The text comes back borrowed if there is none.
    ///
    /// `rep` is a template in the syntax of [`Captures::expand`], a [`NoExpand`], or a closure from the groups to the
    /// new text.
    ///
    /// ```
    /// let date = nerode::Regex::new(r"(?<month>\d\d)/(?<day>\d\d)/(\d{4})")?;
    /// assert_eq!(date.replace("due 12/31/1999", "$3-$month-$day"), "due 1999-12-31");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn replace<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 1, rep)
    }

    /// Replaces every match, as [`replace`](Self::replace) does the first.
    ///
    /// ```
    /// use nerode::{Captures, Regex};
    ///
    /// let joint = Regex::new(r"_(\w)")?;
    /// assert_eq!(joint.replace_all("to_camel_case", |groups: &Captures| groups[1].to_uppercase()), "toCamelCase");
    /// # Ok::<(), nerode::Error>(())
    /// ```
    #[inline]
    pub fn replace_all<'h, R: Replacer>(&self, haystack: &'h Text, rep: R) -> Cow<'h, Text> {
        self.replacen(haystack, 0, rep)
    }

    /// Replaces the first `limit` matches, as [`replace`](Self::replace) does one. A limit of 0 means all of them.
    pub fn replacen<'h, R: Replacer>(&self, haystack: &'h Text, limit: usize, mut rep: R) -> Cow<'h, Text> {
        if let Some(fixed) = rep.no_expansion() {
            return self.splice(haystack, limit, |_, output| append(output, &fixed));
        }
        let mut captures: Option<Captures<'h>> = None;
        self.splice(haystack, limit, |found, output| {
            if let Some(captures) = &mut captures {
                captures.move_to(&self.compiled, found);
            }
            rep.replace_append(captures.get_or_insert_with(|| Captures::of(&self.compiled, haystack, found)), output);
        })
    }

    /// Copies the text, letting `write` stand in for each of the first `limit` matches.
    fn splice<'h>(
        &self,
        haystack: &'h Text,
        limit: usize,
        mut write: impl FnMut(Found, &mut OwnedText),
    ) -> Cow<'h, Text> {
        let mut output = None;
        let mut copied = 0;
        for found in self.find_iter(haystack).finder.take(if limit == 0 { usize::MAX } else { limit }) {
            let output = output.get_or_insert_with(|| OwnedText::with_capacity(haystack.len()));
            append(output, &haystack[copied..found.start]);
            write(found, output);
            copied = found.end;
        }
        let Some(mut output) = output else { return Cow::Borrowed(haystack) };
        append(&mut output, &haystack[copied..]);
        Cow::Owned(output)
    }
}

/// What [`Regex::replace`] and its kin put in place of a match.
///
/// Templates, [`NoExpand`] and closures implement it. A type of your own can write straight to the output:
///
/// ```
/// use nerode::{Captures, Regex, Replacer};
///
/// struct Stars;
///
/// impl Replacer for Stars {
///     fn replace_append(&mut self, groups: &Captures<'_>, output: &mut String) {
///         output.extend(groups[0].chars().map(|_| '*'));
///     }
/// }
///
/// assert_eq!(Regex::new(r"\d+")?.replace_all("PIN 2468", Stars), "PIN ****");
/// # Ok::<(), nerode::Error>(())
/// ```
pub trait Replacer {
    /// Appends the replacement for one match to `dst`.
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut OwnedText);

    /// The replacement, if it is the same for every match. The search then skips the work of finding groups.
    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        None
    }

    /// Lends this replacer to one call, so that it can be used again afterwards.
    fn by_ref(&mut self) -> ReplacerRef<'_, Self> {
        ReplacerRef(self)
    }
}

/// Makes each of the types, given after its generic parameters, a template.
macro_rules! template_replacer {
    ($([$($generics:tt)*] $template:ty),+) => {$(
        impl<$($generics)*> Replacer for $template {
            fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut OwnedText) {
                caps.expand(&self[..], dst);
            }

            fn no_expansion(&mut self) -> Option<std::borrow::Cow<'_, Text>> {
                let template = &self[..];
                (!bytes_of(template).contains(&b'$')).then_some(template.into())
            }
        }
    )+};
}
pub(in crate::regex) use template_replacer;

template_replacer!([] &Text, [] OwnedText, [] &OwnedText, [] Cow<'_, Text>, [] &Cow<'_, Text>);

impl<F, T> Replacer for F
where
    F: FnMut(&Captures<'_>) -> T,
    T: AsRef<Text>,
{
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut OwnedText) {
        append(dst, self(caps).as_ref());
    }
}

/// A borrowed [`Replacer`], from [`Replacer::by_ref`].
#[derive(Debug)]
pub struct ReplacerRef<'a, R: ?Sized>(&'a mut R);

impl<R: Replacer + ?Sized> Replacer for ReplacerRef<'_, R> {
    fn replace_append(&mut self, caps: &Captures<'_>, dst: &mut OwnedText) {
        self.0.replace_append(caps, dst);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        self.0.no_expansion()
    }
}

/// A replacement taken as it is, in which `$` means nothing.
///
/// ```
/// use nerode::{NoExpand, Regex};
///
/// assert_eq!(Regex::new("PRICE")?.replace("only PRICE", NoExpand("$5")), "only $5");
/// # Ok::<(), nerode::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NoExpand<'s>(pub &'s Text);

impl Replacer for NoExpand<'_> {
    fn replace_append(&mut self, _: &Captures<'_>, dst: &mut OwnedText) {
        append(dst, self.0);
    }

    fn no_expansion(&mut self) -> Option<Cow<'_, Text>> {
        Some(Cow::Borrowed(self.0))
    }
}

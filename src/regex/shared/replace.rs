//! What can stand in for a match: templates, fixed text and closures.

use super::{Captures, OwnedText, Text, append, bytes_of};
use std::borrow::Cow;

/// What [`Regex::replace`](super::Regex::replace) and its kin put in place of a match.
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

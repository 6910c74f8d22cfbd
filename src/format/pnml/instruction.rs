//! unfire's marks inside a processing instruction, which every parser passes over. No XML that unfire writes has `?>`.

use std::borrow::Cow;

use memchr::memmem;

use crate::error::Result;
use crate::format::Source;

pub const START: &str = "<?unfire-marks";
pub const END: &str = "?>";

/// Runs `job` on the source with blanks for the ends of those instructions, so that their content is a part of the
/// document, and every offset stays.
pub fn with_marks_revealed<T>(source: &Source, job: impl FnOnce(&Source) -> Result<T>) -> Result<T> {
    let mut text = Cow::Borrowed(source.text.as_str());
    let mut offset = 0;
    while let Some(start) = memmem::find(&text.as_bytes()[offset..], START.as_bytes()).map(|found| offset + found)
        && let Some(end) = memmem::find(&text.as_bytes()[start..], END.as_bytes()).map(|found| start + found)
    {
        source.meter.charge(if offset == 0 { text.len() } else { 0 })?;
        text.to_mut().replace_range(start..start + START.len(), &" ".repeat(START.len()));
        text.to_mut().replace_range(end..end + END.len(), &" ".repeat(END.len()));
        offset = end;
    }
    match text {
        Cow::Borrowed(_) => job(source),
        Cow::Owned(revealed) => job(&source.with_text(revealed.into())?),
    }
}

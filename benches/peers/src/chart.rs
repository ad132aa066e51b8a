//! A bar chart of speed over the best peer's, as SVG.

use std::fmt::Write;

const ROW: usize = 20;
const TOP: usize = 50;
const WIDTH: usize = 760;
/// Where a ratio of one lies, and how far each doubling moves it.
const EVEN: f64 = 330.0;
const PER_DOUBLING: f64 = 70.0;

pub fn svg(ratios: &[(&str, f64)]) -> String {
    let (height, x) = (TOP + ROW * ratios.len() + 10, |ratio: f64| EVEN + PER_DOUBLING * ratio.log2().clamp(-2.0, 5.4));
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='10' y='18' font-size='14'>Search speed of nerode over that of the fastest peer</text>\n"
    );
    for tick in (-1..=5).map(|power| 2f64.powi(power)) {
        let (at, color) = (x(tick), if tick == 1.0 { "#333" } else { "#ddd" });
        _ = writeln!(svg, "<path d='M{at} {}V{height}' stroke='{color}'/>", TOP - 6);
        _ = writeln!(svg, "<text x='{at}' y='{}' text-anchor='middle'>{tick}×</text>", TOP - 10);
    }
    for (y, &(name, ratio)) in (TOP..).step_by(ROW).zip(ratios) {
        let (left, right, color) = if ratio < 1.0 { (x(ratio), EVEN, "#c4552d") } else { (EVEN, x(ratio), "#2d6fb8") };
        let name = name.replace('&', "&amp;").replace('<', "&lt;");
        _ = writeln!(svg, "<text x='10' y='{}'>{name}</text>", y + 12);
        _ = writeln!(svg, "<rect x='{left:.0}' y='{y}' width='{:.0}' height='15' fill='{color}'/>", right - left);
        _ = writeln!(svg, "<text x='{:.0}' y='{}'>{ratio:.2}</text>", right + 4.0, y + 12);
    }
    svg + "</svg>\n"
}

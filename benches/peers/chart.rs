//! A bar chart as SVG.

const WIDTH: usize = 560;
const ROW: usize = 28;
/// Where the bars start, and the length of the longest.
const LEFT: usize = 150;
const LONGEST: f64 = 350.0;

/// Draws a bar for each label and number. The first stands out.
pub fn draw(title: &str, bars: &[(&str, f64)]) -> String {
    let (height, most) = (ROW * (bars.len() + 1) + 16, bars.iter().map(|bar| bar.1).fold(0.0, f64::max));
    let mut lines = vec![
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" font-family="sans-serif" font-size="14" fill="#1f2328">"##
        ),
        r##"<rect width="100%" height="100%" rx="6" fill="#ffffff"/>"##.to_owned(),
        format!(r#"<text x="12" y="24" font-weight="bold">{title}</text>"#),
    ];
    for (index, &(label, number)) in bars.iter().enumerate() {
        let (top, length) = (ROW * (index + 1) + 10, (LONGEST * number / most) as usize);
        let (baseline, colour) = (top + 15, if index == 0 { "#0969da" } else { "#afb8c1" });
        lines.push(format!(r#"<text x="{}" y="{baseline}" text-anchor="end">{label}</text>"#, LEFT - 10));
        lines.push(format!(r#"<rect x="{LEFT}" y="{top}" width="{length}" height="20" fill="{colour}"/>"#));
        lines.push(format!(r#"<text x="{}" y="{baseline}">{number:.2}</text>"#, LEFT + length + 8));
    }
    lines.join("\n") + "\n</svg>\n"
}

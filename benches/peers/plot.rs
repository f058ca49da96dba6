//! The scale curves as one SVG, with a log-log panel for each family.

pub const SIZES: [usize; 7] = [1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000];
pub const NAMES: [&str; 3] = ["lindom", "cranelift", "llvm"];

/// By contender, one figure for each size that it finished.
pub type Curves = [Vec<f64>; 3];

const STYLES: [&str; 3] = [
    r##"stroke="#0b6bcb" stroke-width="2.5""##,
    r##"stroke="#d9730d""##,
    r##"stroke="#555" stroke-dasharray="4 3""##,
];
const WIDTH: f64 = 140.0;
const HEIGHT: f64 = 140.0;

pub fn draw(panels: &[(&str, Curves)]) -> String {
    let mut svg = String::from(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 430" font-family="sans-serif" font-size="11">
<rect width="900" height="430" fill="#fff"/>
<text x="55" y="22" font-size="13">Nanoseconds for each node and edge, against size. Flat is linear.</text>
"##,
    );
    for ((name, style), x) in NAMES.iter().zip(STYLES).zip([590, 690, 800]) {
        svg += &format!(
            r#"<path d="M{x} 18h26" {style}/><text x="{}" y="22">{name}</text>"#,
            x + 31
        );
    }
    for (index, (name, curves)) in panels.iter().enumerate() {
        let x = 55 + index % 5 * 168;
        let y = 60 + index / 5 * 195;
        svg += &format!(
            "\n<g transform=\"translate({x} {y})\">{}</g>",
            panel(name, curves, index % 5 == 0)
        );
    }
    svg + "\n</svg>\n"
}

fn panel(name: &str, curves: &Curves, has_axis: bool) -> String {
    let x = |size: usize| ((size as f64).log10() - 3.0) / 3.0 * WIDTH;
    let y = |time: f64| HEIGHT - time.log10() / 5.0 * HEIGHT;
    let mut svg = format!(r#"<text y="-8" font-weight="bold">{name}</text>"#);
    for time in (0..=5).map(|power| 10_f64.powi(power)) {
        svg += &format!(
            r##"<path d="M0 {:.1}h{WIDTH}" stroke="#e4e4e4"/>"##,
            y(time)
        );
        if has_axis {
            svg += &format!(
                r#"<text x="-5" y="{:.1}" text-anchor="end">{time}</text>"#,
                y(time) + 4.0
            );
        }
    }
    for (size, label) in [
        (1_000, "10³"),
        (10_000, "10⁴"),
        (100_000, "10⁵"),
        (1_000_000, "10⁶"),
    ] {
        svg += &format!(
            r#"<text x="{:.1}" y="{}" text-anchor="middle">{label}</text>"#,
            x(size),
            HEIGHT + 15.0
        );
    }
    for (curve, style) in curves.iter().zip(STYLES) {
        let points: Vec<_> = SIZES
            .iter()
            .zip(curve)
            .map(|(&size, &time)| format!("{:.1},{:.1}", x(size), y(time)))
            .collect();
        svg += &format!(
            r#"<polyline points="{}" fill="none" {style}/>"#,
            points.join(" ")
        );
    }
    svg
}

//! Line plots as SVG, for the documentation.

mod axis;

use std::error::Error;
use std::fs;
use std::path::Path;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

pub use axis::Axis;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Okabe and Ito's colours, which stay distinct with colour blindness.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// In pixels.
const PANEL_WIDTH: u32 = 460;
const PANEL_HEIGHT: u32 = 360;
const LEGEND_ROW: u32 = 18;

const FONT: &str = "sans-serif";

/// Lines over one pair of axes, with a legend below.
#[derive(Clone, Debug)]
pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    lines: Vec<Line>,
}

#[derive(Clone, Debug)]
struct Line {
    label: String,
    colour: RGBColor,
    dashed: bool,
    positions: Vec<(f64, f64)>,
}

impl Panel {
    /// A panel without lines.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        let (title, lines) = (title.into(), Vec::new());
        Self { title, x, y, lines }
    }

    /// Adds a solid line in the next colour. A point that an axis cannot show, such as zero on a
    /// logarithmic one, is left out.
    pub fn line(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> &mut Self {
        let solid = self.lines.iter().filter(|line| !line.dashed).count();
        self.add(label, COLOURS[solid % COLOURS.len()], false, points)
    }

    /// Adds a dashed line, in the colour of the line before it.
    pub fn dashed(
        &mut self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> &mut Self {
        let colour = self.lines.last().map_or(BLACK, |line| line.colour);
        self.add(label, colour, true, points)
    }

    fn add(
        &mut self,
        label: &str,
        colour: RGBColor,
        dashed: bool,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> &mut Self {
        let position = |(x, y)| self.x.position(x).zip(self.y.position(y));
        let positions = points.into_iter().filter_map(position).collect();
        self.lines.push(Line {
            label: label.into(),
            colour,
            dashed,
            positions,
        });
        self
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
        let positions = self.lines.iter().flat_map(|line| &line.positions);
        let x = self.x.ticks(positions.clone().map(|p| p.0));
        let y = self.y.ticks(positions.map(|p| p.1));
        let (x, y) = x.zip(y).ok_or(format!("{:?} has no points", self.title))?;
        let (plot, legend) = area.split_vertically(PANEL_HEIGHT);
        let mut chart = ChartBuilder::on(&plot)
            .caption(&self.title, (FONT, 18))
            .margin(8)
            .margin_right(22)
            .x_label_area_size(42)
            .y_label_area_size(62)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .label_style((FONT, 15))
            .bold_line_style(BLACK.mix(0.12))
            .light_line_style(TRANSPARENT)
            .draw()?;
        for (row, line) in (0..).zip(&self.lines) {
            let (stroke, fill) = (line.colour.stroke_width(2), line.colour.filled());
            let height = 6 + row * LEGEND_ROW as i32;
            let (path, sample) = (line.positions.clone(), [(70, height), (100, height)]);
            if line.dashed {
                chart.draw_series([DashedPathElement::new(path, 6, 4, stroke)])?;
                legend.draw(&DashedPathElement::new(sample, 6, 4, stroke))?;
            } else {
                chart.draw_series([PathElement::new(path, stroke)])?;
                legend.draw(&PathElement::new(sample, stroke))?;
            }
            chart.draw_series(line.positions.iter().map(|&p| Circle::new(p, 3, fill)))?;
            legend.draw(&Text::new(
                line.label.as_str(),
                (108, height - 5),
                (FONT, 15),
            ))?;
        }
        Ok(())
    }
}

/// The panels as one picture, two to a row.
pub fn svg(panels: &[Panel]) -> Result<String> {
    let lines = panels.iter().map(|panel| panel.lines.len()).max();
    let height = PANEL_HEIGHT + LEGEND_ROW * lines.ok_or("a plot needs a panel")? as u32 + 6;
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let mut text = String::new();
    {
        let size = (PANEL_WIDTH * columns as u32, height * rows as u32);
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(root.split_evenly((rows, columns))) {
            panel.draw(&area)?;
        }
        root.present()?;
    }
    Ok(text)
}

/// Writes [`svg`] to a file.
pub fn save(path: impl AsRef<Path>, panels: &[Panel]) -> Result<()> {
    let path = path.as_ref();
    Ok(fs::write(path, svg(panels)?).map_err(|error| format!("{}: {error}", path.display()))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn panel() -> Panel {
        Panel::new("Title", Axis::linear("degree"), Axis::log("error"))
    }

    #[test]
    fn ticks_enclose_the_points_that_can_be_shown() {
        let mut panel = panel();
        panel.line("a < b", [(0.15, 3.0), (0.55, 2e-3), (9.0, 0.0)]);
        panel.dashed("other", [(0.2, 1.0), (0.4, 0.1), (f64::NAN, 1.0)]);
        let text = svg(&[panel]).unwrap();
        let words: Vec<_> = text.lines().filter(|line| !line.starts_with('<')).collect();
        for word in ["Title", "degree", "a &lt; b", "1e-3", "10", "0.2", "0.5"] {
            assert!(
                words.iter().any(|w| w.starts_with(word)),
                "{word}: {words:?}"
            );
        }
        assert!(!words.contains(&"1e-4") && !words.contains(&"100"));
        assert_eq!(text.matches("<circle").count(), 4);
    }

    #[test]
    fn an_empty_plot_is_refused() {
        assert!(svg(&[]).is_err());
        let error = svg(&[panel()]).unwrap_err();
        assert_eq!(error.to_string(), "\"Title\" has no points");
    }
}

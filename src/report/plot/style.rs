//! An algorithm's colour and marker. The first seven colours are from Okabe and Ito's palette for colour-blind
//! readers, and the others from Paul Tol's. Markers differ as well, for greyscale.

/// Red, green and blue.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Colour(pub(super) u8, pub(super) u8, pub(super) u8);

pub(super) const BEFORE: Colour = Colour(0, 114, 178);
pub(super) const MAINTENANCE: Colour = Colour(213, 94, 0);
pub(super) const BREAK: Colour = Colour(208, 208, 208);
pub(super) const AFTER: Colour = Colour(86, 180, 233);
pub(in crate::report) const INK: Colour = Colour(34, 34, 34);
pub(in crate::report) const GREY: Colour = Colour(110, 110, 110);
pub(super) const FAINT: Colour = Colour(228, 228, 228);
pub(super) const WHITE: Colour = Colour(255, 255, 255);

const COLOURS: [Colour; 10] = [
    Colour(213, 94, 0),
    Colour(0, 114, 178),
    Colour(204, 121, 167),
    Colour(0, 0, 0),
    Colour(230, 159, 0),
    Colour(0, 158, 115),
    Colour(86, 180, 233),
    Colour(136, 34, 85),
    Colour(153, 153, 51),
    Colour(51, 34, 136),
];
const PATTERNS: [Line; 6] =
    [Line::Solid, Line::Dashed, Line::DashDotted, Line::LongDashed, Line::DashDoubleDotted, Line::Dotted];
const MARKERS: [Outline; 11] = [
    Outline::DISC,
    Outline::polygon(4, 45.0),
    Outline::polygon(3, 0.0),
    Outline::polygon(4, 0.0),
    Outline::polygon(3, 180.0),
    Outline::star(10, 0.0, 0.45),
    Outline::star(8, 45.0, 0.35),
    Outline::polygon(3, 90.0),
    Outline::star(8, 0.0, 0.35),
    Outline::polygon(3, 270.0),
    Outline::star(6, 0.0, 0.3),
];

/// The outline of a marker: a regular polygon or a star.
struct Outline {
    corners: u32,
    /// The angle of the first corner from the top, in degrees.
    turn: f64,
    /// The radius of every second corner, as a share of the full radius.
    depth: f64,
    /// A factor for the radius. Pointed shapes must reach further to look as large as a disc.
    enlargement: f64,
}

impl Outline {
    const DISC: Self = Self { corners: 16, turn: 0.0, depth: 1.0, enlargement: 1.0 };

    const fn polygon(corners: u32, turn: f64) -> Self {
        Self { corners, turn, depth: 1.0, enlargement: 1.28 }
    }

    const fn star(corners: u32, turn: f64, depth: f64) -> Self {
        Self { corners, turn, depth, enlargement: 1.55 }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Style {
    pub(in crate::report) colour: Colour,
    /// An index into `MARKERS`.
    marker: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) enum Line {
    None,
    Solid,
    Dashed,
    Dotted,
    LongDashed,
    DashDotted,
    DashDoubleDotted,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) enum Marker {
    None,
    Filled,
    Hollow,
}

impl Style {
    /// The numbers of colours and of markers have no common factor, so `new(i, i)` gives every style for i below this.
    const COUNT: usize = COLOURS.len() * MARKERS.len();
    /// For legend entries that explain a kind of line.
    pub(in crate::report) const NEUTRAL: Self = Self { colour: GREY, marker: 0 };

    pub(in crate::report) fn new(colour: usize, marker: usize) -> Self {
        Self { colour: COLOURS[colour % COLOURS.len()], marker: marker % MARKERS.len() }
    }

    /// All styles except `new(i, i)` for each i in `taken`. The first styles repeat no colour and no marker, as long
    /// as there are enough of both.
    pub(in crate::report) fn beside(taken: &[usize]) -> Vec<Self> {
        let free = |count: usize| (0..count).filter(|index| !taken.contains(index));
        let fresh = free(COLOURS.len()).zip(free(MARKERS.len())).map(|(colour, marker)| Self::new(colour, marker));
        let all = (0..Self::COUNT).map(|index| Self::new(index, index));

        let taken_styles = Vec::from_iter(taken.iter().map(|&index| Self::new(index, index)));
        let mut styles = Vec::new();
        for style in fresh.chain(all) {
            if !taken_styles.contains(&style) && !styles.contains(&style) {
                styles.push(style);
            }
        }
        styles
    }

    /// The style's kind of line, in plots that have no other use for dashes.
    pub(in crate::report) fn pattern(self) -> Line {
        PATTERNS[self.marker % PATTERNS.len()]
    }

    pub(super) fn outline(self, (x, y): (f64, f64), radius: f64) -> Vec<(f64, f64)> {
        let Outline { corners, turn, depth, enlargement } = MARKERS[self.marker];
        let radius = radius * enlargement;
        let corner = |index: u32| {
            let (sine, cosine) = (turn + 360.0 * f64::from(index) / f64::from(corners)).to_radians().sin_cos();
            let reach = radius * if index % 2 == 1 { depth } else { 1.0 };
            (x + reach * sine, y - reach * cosine)
        };
        (0..corners).map(corner).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_algorithms_share_no_colour_and_no_marker() {
        for taken in [&[][..], &[0, 1], &[0, 0, 1, 1, 3, 5], &[0, 1, 2, 3, 4, 5]] {
            let mut styles = Vec::from_iter(taken.iter().map(|&place| Style::new(place, place)));
            styles.dedup();
            styles.extend(Style::beside(taken));
            assert_eq!(styles.len(), Style::COUNT);
            for (place, style) in styles[..10].iter().enumerate() {
                assert!(styles[..place].iter().all(|it| it.colour != style.colour && it.marker != style.marker));
            }
        }
    }
}

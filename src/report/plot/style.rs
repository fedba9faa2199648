//! An algorithm's colour and marker. The first seven colours are from Okabe and Ito's palette for colour-blind
//! readers, and the others from Paul Tol's. Markers differ as well, for greyscale.

/// Red, green and blue.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Colour(pub(super) u8, pub(super) u8, pub(super) u8);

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
/// Regular polygons and stars: the number of corners, the turn in degrees, and the depth of every second corner.
const MARKERS: [(u32, f64, f64); 11] = [
    (16, 0.0, 1.0),
    (4, 45.0, 1.0),
    (3, 0.0, 1.0),
    (4, 0.0, 1.0),
    (3, 180.0, 1.0),
    (10, 0.0, 0.45),
    (8, 45.0, 0.35),
    (3, 90.0, 1.0),
    (8, 0.0, 0.35),
    (3, 270.0, 1.0),
    (6, 0.0, 0.3),
];

#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Style {
    pub(in crate::report) colour: Colour,
    /// Its place in `MARKERS`.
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
    /// The two lengths have no common factor, so counting up to this gives every pair.
    const COUNT: usize = COLOURS.len() * MARKERS.len();
    /// For legend entries that explain a kind of line.
    pub(in crate::report) const NEUTRAL: Self = Self { colour: GREY, marker: 0 };

    pub(in crate::report) fn new(colour: usize, marker: usize) -> Self {
        Self { colour: COLOURS[colour % COLOURS.len()], marker: marker % MARKERS.len() }
    }

    /// All styles but those with a colour and a marker at the same one of the places `taken`. The first ones repeat no
    /// colour and no marker, for as long as there are enough.
    pub(in crate::report) fn beside(taken: &[usize]) -> Vec<Self> {
        let free = |count: usize| (0..count).filter(|place| !taken.contains(place));
        let fresh = free(COLOURS.len()).zip(free(MARKERS.len()));
        let mut styles = Vec::from_iter(taken.iter().map(|&place| Self::new(place, place)));
        for (colour, marker) in fresh.chain((0..Self::COUNT).map(|place| (place, place))) {
            if !styles.contains(&Self::new(colour, marker)) {
                styles.push(Self::new(colour, marker));
            }
        }
        styles.split_off(taken.len())
    }

    /// Its kind of line, in plots that have no other use for dashes.
    pub(in crate::report) fn pattern(self) -> Line {
        PATTERNS[self.marker % PATTERNS.len()]
    }

    pub(super) fn outline(self, (x, y): (f64, f64), radius: f64) -> Vec<(f64, f64)> {
        let (corners, turn, depth) = MARKERS[self.marker];
        // Pointed shapes need more reach to look as large as a disc.
        let radius = radius
            * if corners == 16 {
                1.0
            } else if depth < 1.0 {
                1.55
            } else {
                1.28
            };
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

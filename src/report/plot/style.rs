//! An algorithm's colour and marker. Colours are from Okabe and Ito's palette for colour-blind readers, and markers
//! differ as well, for greyscale.

/// Red, green and blue.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::report) struct Colour(pub(super) u8, pub(super) u8, pub(super) u8);

pub(in crate::report) const INK: Colour = Colour(34, 34, 34);
pub(in crate::report) const GREY: Colour = Colour(110, 110, 110);
pub(super) const FAINT: Colour = Colour(228, 228, 228);
pub(super) const WHITE: Colour = Colour(255, 255, 255);

const COLOURS: [Colour; 7] = [
    Colour(213, 94, 0),
    Colour(0, 114, 178),
    Colour(204, 121, 167),
    Colour(0, 0, 0),
    Colour(230, 159, 0),
    Colour(0, 158, 115),
    Colour(86, 180, 233),
];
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
    marker: (u32, f64, f64),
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
    pub(in crate::report) const COUNT: usize = COLOURS.len() * MARKERS.len();
    /// For legend entries that explain a kind of line.
    pub(in crate::report) const NEUTRAL: Self = Self { colour: GREY, marker: MARKERS[0] };

    pub(in crate::report) fn new(colour: usize, marker: usize) -> Self {
        Self { colour: COLOURS[colour % COLOURS.len()], marker: MARKERS[marker % MARKERS.len()] }
    }

    pub(in crate::report) fn colour_count() -> usize {
        COLOURS.len()
    }

    pub(super) fn outline(self, (x, y): (f64, f64), radius: f64) -> Vec<(f64, f64)> {
        let (corners, turn, depth) = self.marker;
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

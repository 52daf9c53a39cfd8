//! The colours of lines and of maps.

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3]);

/// Okabe and Ito's colours, which stay distinct under colour blindness. Their yellow is too pale
/// for a line, and their black is kept for guides, so a grey comes last.
const DISTINCT: [Colour; 7] = [
    Colour::BLUE,
    Colour::RED,
    Colour::GREEN,
    Colour([204, 121, 167]),
    Colour::ORANGE,
    Colour::SKY,
    Colour::GREY,
];

/// Five even samples of the viridis scale, which lightens steadily.
const VIRIDIS: [Colour; 5] = [
    Colour([68, 1, 84]),
    Colour([59, 82, 139]),
    Colour([33, 145, 140]),
    Colour([94, 201, 98]),
    Colour([253, 231, 37]),
];

/// Lines use this much of viridis, whose end is too pale on white.
const DARK_SHARE: f64 = 0.88;

impl Colour {
    pub const BLUE: Self = Self([0, 114, 178]);
    pub const RED: Self = Self([213, 94, 0]);
    pub const GREEN: Self = Self([0, 158, 115]);
    pub const SKY: Self = Self([86, 180, 233]);
    pub const ORANGE: Self = Self([230, 159, 0]);
    pub const INK: Self = Self([20, 20, 20]);
    pub const GREY: Self = Self([110, 110, 110]);
    pub const PALE: Self = Self([216, 216, 216]);
    pub const FAINT: Self = Self([232, 232, 232]);
    pub const WHITE: Self = Self([255, 255, 255]);

    /// Up to this many lines get unrelated colours, and more get those of one scale.
    pub const DISTINCT_COUNT: usize = DISTINCT.len();

    /// The colour of line `index` among `count`.
    pub fn of_line(index: usize, count: usize) -> Self {
        if count <= DISTINCT.len() {
            DISTINCT[index % DISTINCT.len()]
        } else {
            Palette::Rising.at(DARK_SHARE * index as f64 / (count - 1) as f64)
        }
    }

    /// The colour `share` of the way to `other`.
    pub fn toward(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|channel| {
            let from = f64::from(self.0[channel]);
            let to = f64::from(other.0[channel]);
            (from + share * (to - from)).round() as u8
        }))
    }
}

#[derive(Clone, Copy)]
pub enum Palette {
    /// From blue through white to red, for values of either sign.
    Signed,
    /// From dark to light, for sizes.
    Rising,
}

impl Palette {
    /// The colour at `share` of the scale, from 0 to 1.
    pub fn at(self, share: f64) -> Colour {
        let stops: &[Colour] = match self {
            Self::Signed => &[Colour::BLUE, Colour::WHITE, Colour::RED],
            Self::Rising => &VIRIDIS,
        };
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (position as usize).min(stops.len() - 2);
        stops[below].toward(stops[below + 1], position - below as f64)
    }
}

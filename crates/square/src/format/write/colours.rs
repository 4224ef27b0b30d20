//! A pale tint for each value, far from those of its neighbours, also to the colour-blind.
//!
//! The values with the most neighbours choose first. Each takes the tint that is furthest from those already taken,
//! where the distance of two tints is the least that any of four kinds of vision sees between them.

use std::cmp::Reverse;
use std::sync::LazyLock;

use itertools::{Itertools, iproduct};
use palette::color_difference::EuclideanDistance;
use palette::white_point::D65;
use palette::{Clamp, IntoColor, LinSrgb, Srgb};

use super::layout::SquareLayout;

type Lab = palette::Lab<D65, f64>;

/// Linear RGB as seen with all cones, and without the long, middle or short ones, in Machado's model.
const VISION_MATRICES: [[[f64; 3]; 3]; 4] = [
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    [
        [0.152, 1.053, -0.205],
        [0.115, 0.786, 0.099],
        [-0.004, -0.048, 1.052],
    ],
    [
        [0.367, 0.861, -0.228],
        [0.280, 0.673, 0.047],
        [-0.012, 0.043, 0.969],
    ],
    [
        [1.256, -0.077, -0.179],
        [-0.078, 0.931, 0.148],
        [0.005, 0.691, 0.304],
    ],
];

/// Values that are not neighbours need be only half as far apart.
const NON_NEIGHBOUR_WEIGHT: f64 = 2.0;

pub(super) struct Colour {
    pub code: String,
    /// CIELAB under each vision.
    simulated: [Lab; 4],
}

impl Colour {
    fn new(rgb: [u8; 3]) -> Colour {
        let srgb = Srgb::<u8>::from(rgb);
        let linear: LinSrgb<f64> = srgb.into_format::<f64>().into_linear();
        let simulate = |matrix: [[f64; 3]; 3]| {
            let channels =
                matrix.map(|[r, g, b]| r * linear.red + g * linear.green + b * linear.blue);
            LinSrgb::<f64>::from(channels).clamp().into_color()
        };
        Colour {
            code: format!("#{srgb:x}"),
            simulated: VISION_MATRICES.map(simulate),
        }
    }

    /// Under the vision that tells the two apart worst.
    fn compute_distance(&self, other: &Colour) -> f64 {
        self.simulated
            .iter()
            .zip(&other.simulated)
            .map(|(a, b)| a.distance(*b))
            .fold(f64::MAX, f64::min)
    }
}

/// The tints to choose from.
struct Candidates {
    colours: Vec<Colour>,
    /// Between any two of them.
    distances: Vec<Vec<f64>>,
}

/// All are light enough for black figures, and none is vivid.
static CANDIDATES: LazyLock<Candidates> = LazyLock::new(|| {
    let levels = [255, 243, 231, 219, 207, 195, 183, 171];
    let is_pastel = |colour: &Colour| {
        let (lightness, a, b) = colour.simulated[0].into_components();
        (79.0..97.0).contains(&lightness) && (6.0..24.0).contains(&a.hypot(b))
    };
    let all = iproduct!(levels, levels, levels).map(|rgb| Colour::new(rgb.into()));
    let colours = all.filter(is_pastel).collect_vec();
    let from = |a: &Colour| colours.iter().map(|b| a.compute_distance(b)).collect();
    let distances = colours.iter().map(from).collect();
    Candidates { colours, distances }
});

/// By label, the values in cells that touch it, and the values next to it in size.
fn find_neighbours(layout: &SquareLayout) -> Vec<Vec<usize>> {
    let n = layout.shape.order;
    let rows = layout.cells.chunks(n);
    let horizontal = rows.flat_map(|row| row.iter().zip(&row[1..]));
    let layers = layout.cells.chunks(n * n);
    let vertical = layers.flat_map(|layer| layer.iter().zip(&layer[n..]));
    let adjacent = horizontal
        .chain(vertical)
        .map(|(&a, &b)| (a as usize, b as usize));
    let ascending = (0..layout.palette.len()).sorted_by_key(|&label| &layout.palette[label]);

    let mut neighbours = vec![Vec::new(); layout.palette.len()];
    for (a, b) in adjacent.chain(ascending.tuple_windows()).unique() {
        if a != b {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    neighbours
}

pub(super) fn assign_colours(layout: &SquareLayout) -> Vec<&'static Colour> {
    let Candidates { colours, distances } = &*CANDIDATES;
    let neighbours = find_neighbours(layout);
    let mut chosen: Vec<Option<usize>> = vec![None; neighbours.len()];
    let mut to_any_chosen = vec![f64::MAX; colours.len()];
    for label in (0..neighbours.len()).sorted_by_key(|&label| Reverse(neighbours[label].len())) {
        let taken = neighbours[label].iter().filter_map(|&other| chosen[other]);
        let taken = taken.unique().collect_vec();
        let score = |candidate: usize| {
            let to_each = taken.iter().map(|&other| distances[candidate][other]);
            let to_neighbours = to_each.fold(f64::MAX, f64::min);
            let to_non_neighbours = NON_NEIGHBOUR_WEIGHT * to_any_chosen[candidate];
            // The second figure decides once every colour is in use.
            (to_neighbours.min(to_non_neighbours), to_neighbours)
        };
        let mut best = 0;
        for candidate in 1..colours.len() {
            if score(candidate) > score(best) {
                best = candidate;
            }
        }
        for (nearest, &distance) in to_any_chosen.iter_mut().zip(&distances[best]) {
            *nearest = nearest.min(distance);
        }
        chosen[label] = Some(best);
    }
    let indices = chosen.into_iter().flatten();
    indices.map(|candidate| &colours[candidate]).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Square;
    use sdsq_kernel::shape::Kinds;
    use sdsq_runtime::work::Random;

    #[test]
    fn the_distance_knows_what_the_colour_blind_confuse() {
        let distance = |a: [u8; 3], b: [u8; 3]| Colour::new(a).compute_distance(&Colour::new(b));
        assert!(
            distance([200, 90, 60], [125, 135, 55]) < 8.0,
            "brick red and olive"
        );
        assert!(
            distance([0, 90, 200], [115, 70, 200]) < 12.0,
            "blue and violet"
        );
        assert!(
            distance([0, 90, 180], [240, 220, 70]) > 50.0,
            "blue and yellow"
        );
    }

    #[test]
    fn neighbours_differ_in_colour_under_every_vision() {
        let mut random = Random::seed_from_u64(1);
        // About 2 is the least difference that can be seen at all.
        for (n, least) in [
            (3usize, 11.0),
            (4, 8.5),
            (5, 7.0),
            (6, 6.0),
            (9, 5.0),
            (16, 3.0),
        ] {
            let mut closest = f64::MAX;
            for _ in 0..20 {
                let mut row = |_| {
                    (0..n)
                        .map(|_| random.random_range(1 - n as i64..n as i64))
                        .collect_vec()
                };
                let square = Square::from_rows(&(0..n).map(&mut row).collect_vec()).unwrap();
                let colours = assign_colours(&SquareLayout::new(&square, &Kinds::new(), false));
                assert!(colours.iter().map(|colour| &colour.code).all_unique());
                for (a, b) in iproduct!(0..n * n, 0..n * n) {
                    let touch = (a / n).abs_diff(b / n) + (a % n).abs_diff(b % n) == 1;
                    let follow = square.get_entry(a).integer().map(|value| value + 1)
                        == square.get_entry(b).integer();
                    let [a, b] = [a, b].map(|cell| square.cells[cell] as usize);
                    if a != b && (touch || follow) {
                        closest = closest.min(colours[a].compute_distance(colours[b]));
                    }
                }
            }
            assert!(closest >= least, "order {n}: {closest}");
        }
    }
}

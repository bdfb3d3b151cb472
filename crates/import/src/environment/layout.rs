//! Tells from its shape how one picture holds an environment.

use super::picture::Picture;
use glam::Vec3;

pub enum Layout {
    Panorama,
    /// The cells of +X, -X, +Y, -Y, +Z and -Z in a grid of squares.
    Cube {
        size: u32,
        cells: [Cell; 6],
    },
}

#[derive(Clone, Copy, PartialEq)]
pub struct Cell {
    column: u32,
    row: u32,
    upside_down: bool,
}

impl Cell {
    fn at((column, row): (u32, u32)) -> Self {
        Self { column, row, upside_down: false }
    }

    #[inline]
    pub fn color(self, picture: &Picture, size: u32, x: u32, y: u32) -> Vec3 {
        let (x, y) = if self.upside_down { (size - 1 - x, size - 1 - y) } else { (x, y) };
        picture.color(self.column * size + x, self.row * size + y)
    }

    /// Whether nearly all of it has one colour, which leaves room for a credit and for JPEG's ringing.
    fn is_filled_with(self, color: Vec3, picture: &Picture, size: u32) -> bool {
        const SAMPLES: u32 = 16;
        let place = |index: u32| (2 * index + 1) * size / (2 * SAMPLES);
        let samples = (0..SAMPLES * SAMPLES).map(|i| self.color(picture, size, place(i % SAMPLES), place(i / SAMPLES)));
        let tolerance = 1e-3 + 0.04 * color.max_element();
        samples.filter(|sample| sample.abs_diff_eq(color, tolerance)).count() as u32 >= SAMPLES * SAMPLES * 9 / 10
    }
}

impl Layout {
    pub fn of(picture: &Picture) -> Result<Self, String> {
        let Picture { width, height, .. } = *picture;
        let is_grid = |columns: u32, rows: u32| width % columns == 0 && width / columns * rows == height;
        let strip = |cell: fn(u32) -> (u32, u32)| Self::Cube {
            size: width.min(height),
            cells: std::array::from_fn(|face| Cell::at(cell(face as u32))),
        };
        let neither = |why| format!("a picture of {width}x{height} is neither a panorama nor a cube layout: {why}");
        if is_grid(6, 1) {
            Ok(strip(|face| (face, 0)))
        } else if is_grid(1, 6) {
            Ok(strip(|face| (0, face)))
        } else if is_grid(4, 3) || is_grid(3, 4) {
            cross(picture).ok_or_else(|| neither("it has the shape of a cross, but its corners are not blank"))
        } else if width.abs_diff(2 * height) <= 1 + width / 20 {
            Ok(Self::Panorama)
        } else {
            Err(neither("a panorama is 2:1, a cross 4:3 or 3:4, and a strip 6:1 or 1:6"))
        }
    }
}

fn cross(picture: &Picture) -> Option<Layout> {
    let size = picture.width.min(picture.height) / 3;
    let (columns, rows) = (picture.width / size, picture.height / size);
    let is_blank = |place| {
        let cell = Cell::at(place);
        cell.is_filled_with(cell.color(picture, size, size / 2, size / 2), picture, size)
    };
    let cells = if columns == 4 {
        // The top and the bottom are beside the second or the third face of the row.
        let filler = picture.color(size / 2, size / 2);
        let is_unused =
            |column| [0, 2].iter().all(|&row| Cell::at((column, row)).is_filled_with(filler, picture, size));
        let upright = if is_unused(1) && !is_unused(2) { 2 } else { 1 };
        [(2, 1), (0, 1), (upright, 0), (upright, 2), (1, 1), (3, 1)].map(Cell::at)
    } else {
        let mut cells = [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)].map(Cell::at);
        cells[5].upside_down = true;
        cells
    };
    let places = (0..columns * rows).map(|index| (index % columns, index / columns));
    let unused = places.filter(|&place| cells.iter().all(|cell| (cell.column, cell.row) != place));
    (unused.filter(|&place| is_blank(place)).count() >= 4).then_some(Layout::Cube { size, cells })
}

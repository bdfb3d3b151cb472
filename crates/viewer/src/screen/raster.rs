//! Paints egui's triangles on the CPU. Like egui's own painters, it blends premultiplied sRGB levels.

use egui::epaint::{Mesh, Vertex, WHITE_UV};
use egui::{Color32, ColorImage, Pos2, Rect};
use rimlight::glam::Vec4;
use std::ops::Range;

/// Pixels as `0x00RRGGBB`, top row first.
pub struct Canvas<'a> {
    pixels: &'a mut [u32],
    width: usize,
    pixels_per_point: f32,
}

impl<'a> Canvas<'a> {
    pub fn new(pixels: &'a mut [u32], width: usize, pixels_per_point: f32) -> Self {
        Self { pixels, width, pixels_per_point }
    }

    pub fn draw(&mut self, mesh: &Mesh, texture: &ColorImage, clip: Rect) {
        let whole =
            Rect::from_min_max(Pos2::ZERO, Pos2::new(self.width as f32, (self.pixels.len() / self.width) as f32));
        let clip = (clip * self.pixels_per_point).intersect(whole);
        for corners in mesh.indices.chunks_exact(3) {
            let corners = [0, 1, 2].map(|at| mesh.vertices[corners[at] as usize]);
            let corners = corners.map(|corner| Vertex { pos: corner.pos * self.pixels_per_point, ..corner });
            self.triangle(corners, texture, clip);
        }
    }

    fn triangle(&mut self, mut corners: [Vertex; 3], texture: &ColorImage, clip: Rect) {
        // Two triangles then work out the edge that they share from the same numbers, so it has no gap or overlap.
        corners.sort_by(|a, b| a.pos.y.total_cmp(&b.pos.y));
        let [top, middle, bottom] = corners.map(|corner| corner.pos);
        let Some(shader) = Shader::new(corners, texture) else { return };
        for row in centers(top.y.max(clip.min.y), bottom.y.min(clip.max.y)) {
            let y = row as f32 + 0.5;
            let crossing = |a: Pos2, b: Pos2| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y);
            let a = if y < middle.y { crossing(top, middle) } else { crossing(middle, bottom) };
            let b = crossing(top, bottom);
            let columns = centers(a.min(b).max(clip.min.x), a.max(b).min(clip.max.x));
            if !columns.is_empty() {
                let start = Pos2::new(columns.start as f32 + 0.5, y);
                shader.span(&mut self.pixels[row * self.width..][columns], start);
            }
        }
    }
}

/// The pixels whose centres lie in `from..to`.
fn centers(from: f32, to: f32) -> Range<usize> {
    (from - 0.5).ceil() as usize..(to - 0.5).ceil() as usize
}

/// Four numbers that change evenly over a triangle.
struct Slope {
    origin: Pos2,
    value: Vec4,
    per_x: Vec4,
    per_y: Vec4,
}

impl Slope {
    fn new(corners: [Vertex; 3], value: impl Fn(&Vertex) -> Vec4) -> Option<Self> {
        let [a, b, c] = corners;
        let (ab, ac, to_b, to_c) = (b.pos - a.pos, c.pos - a.pos, value(&b) - value(&a), value(&c) - value(&a));
        let area = ab.x * ac.y - ab.y * ac.x;
        let (per_x, per_y) = ((to_b * ac.y - to_c * ab.y) / area, (to_c * ab.x - to_b * ac.x) / area);
        area.is_normal().then(|| Self { origin: a.pos, value: value(&a), per_x, per_y })
    }

    fn at(&self, pixel: Pos2) -> Vec4 {
        self.value + self.per_x * (pixel.x - self.origin.x) + self.per_y * (pixel.y - self.origin.y)
    }
}

struct Shader<'a> {
    color: Slope,
    /// The one colour of all corners, if they have one.
    flat: Option<Color32>,
    /// In texels from the centre of the first.
    place: Slope,
    texture: Option<&'a ColorImage>,
}

impl<'a> Shader<'a> {
    fn new(corners: [Vertex; 3], texture: &'a ColorImage) -> Option<Self> {
        let [width, height] = texture.size.map(|side| side as f32);
        Some(Self {
            color: Slope::new(corners, |corner| levels(corner.color))?,
            flat: Some(corners[0].color).filter(|&color| corners.iter().all(|corner| corner.color == color)),
            place: Slope::new(corners, |at| Vec4::new(at.uv.x * width - 0.5, at.uv.y * height - 0.5, 0.0, 0.0))?,
            texture: corners.iter().any(|corner| corner.uv != WHITE_UV).then_some(texture),
        })
    }

    /// Panels and the scene's picture are nearly all of a window's pixels, and each has a short way.
    fn span(&self, pixels: &mut [u32], start: Pos2) {
        let (color, place) = (self.color.at(start), self.place.at(start));
        match (self.texture, self.flat) {
            (None, Some(flat)) if flat.is_opaque() => pixels.fill(over(packed(flat), 0)),
            (None, Some(flat)) => pixels.iter_mut().for_each(|pixel| *pixel = over(packed(flat), *pixel)),
            (Some(texture), Some(Color32::WHITE)) if self.place.per_x.y.abs() < 1e-5 => {
                picture_span(pixels, texture, place, self.place.per_x.x);
            }
            (texture, _) => {
                for (pixel, step) in pixels.iter_mut().zip(0_u16..) {
                    let mut color = color + self.color.per_x * f32::from(step);
                    if let Some(texture) = texture {
                        color *= sample(texture, place + self.place.per_x * f32::from(step)) / 255.0;
                    }
                    let [red, green, blue, alpha] = color.to_array().map(|level| (level + 0.5) as u8);
                    *pixel = over(u32::from_be_bytes([alpha, red, green, blue]), *pixel);
                }
            }
        }
    }
}

/// A level run of an untinted texture, from the nearest texels.
fn picture_span(pixels: &mut [u32], texture: &ColorImage, place: Vec4, step: f32) {
    let row =
        &texture.pixels[((place.y + 0.5) as usize).min(texture.height() - 1) * texture.width()..][..texture.width()];
    let [mut x, step] = [place.x + 0.5, step].map(|texels| (f64::from(texels) * 65536.0) as i64);
    for pixel in pixels {
        *pixel = over(packed(row[((x >> 16) as usize).min(row.len() - 1)]), *pixel);
        x += step;
    }
}

fn sample(texture: &ColorImage, place: Vec4) -> Vec4 {
    let (place, [width, height]) = (place.max(Vec4::ZERO), texture.size);
    let (x, y) = (place.x as usize, place.y as usize);
    let texel = |x: usize, y: usize| levels(texture.pixels[y.min(height - 1) * width + x.min(width - 1)]);
    let row = |y| texel(x, y).lerp(texel(x + 1, y), place.x - x as f32);
    row(y).lerp(row(y + 1), place.y - y as f32)
}

fn levels(color: Color32) -> Vec4 {
    Vec4::from(color.to_array().map(f32::from))
}

/// As `0xAARRGGBB`.
fn packed(color: Color32) -> u32 {
    u32::from_be_bytes([color.a(), color.r(), color.g(), color.b()])
}

fn over(source: u32, below: u32) -> u32 {
    let left = 255 - (source >> 24);
    if left == 0 {
        return source & 0x00ff_ffff;
    }
    let channel =
        |shift: u32| (((source >> shift) & 255) + (((below >> shift) & 255) * left + 127) / 255).min(255) << shift;
    channel(16) | channel(8) | channel(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn painted(mesh: &Mesh, texture: &ColorImage, clip: Rect) -> Vec<u32> {
        let mut pixels = vec![0x0000_00ff; 64];
        Canvas::new(&mut pixels, 8, 2.0).draw(mesh, texture, clip);
        pixels
    }

    #[test]
    fn a_clear_rectangle_is_blended_once_and_clipped() {
        let mut mesh = Mesh::default();
        let red = Color32::from_rgba_premultiplied(128, 0, 0, 128);
        mesh.add_colored_rect(Rect::from_min_max(Pos2::new(-5.0, -5.0), Pos2::new(9.0, 9.0)), red);
        let pixels = painted(&mesh, &ColorImage::example(), Rect::everything_left_of(3.0));
        for row in pixels.chunks(8) {
            assert_eq!(row, [[0x0080_007f; 6].as_slice(), &[0x0000_00ff; 2]].concat());
        }
    }

    #[test]
    fn a_texture_lands_texel_on_pixel_tinted_or_not() {
        let texture = ColorImage::from_gray_iter([8, 8], (0..64).map(|level| level * 4));
        for (tint, mask) in [(Color32::WHITE, 0x0001_0101), (Color32::GREEN, 0x0000_0100)] {
            let (mut mesh, unit) = (Mesh::default(), Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)));
            mesh.add_rect_with_uv(unit * 4.0, unit, tint);
            let wanted: Vec<u32> = (0..64).map(|level| level * 4 * mask).collect();
            assert_eq!(painted(&mesh, &texture, Rect::EVERYTHING), wanted);
        }
    }
}

//! An inner crate of rimlight, with no stable interface: turns a scene into the plan of one frame.
//!
//! Every decision that both back ends must agree on is made here. A back end draws a [`Plan`] in this order:
//!
//! 1. the shadow maps that it does not hold yet;
//! 2. the contact pass, if any: opaque draws at low resolution, giving occlusion, one bounce and very soft shadows;
//! 3. the backdrop, if any draw is transmissive: the picture without the nearest glass, for that to refract;
//! 4. the picture: background, ground, opaque and transmissive draws, then blended triangles, farthest first;
//! 5. the [`Finish`], if any: depth of field, bloom and white balance;
//! 6. the depth, normal, albedo and id passes, if asked for, sampled at the pixels' centres.

mod albedo;
mod casters_key;
mod clusters;
mod contact;
mod cutouts;
mod draws;
mod environment;
mod finish;
mod fixtures;
mod ground;
mod kept;
mod lamp;
mod lights;
mod markers;
mod materials;
mod order;
mod pixels;
mod plan;
mod planner;
mod shadows;
mod skybox;
mod strokes;
mod validate;
mod view;
mod wires;

pub use albedo::mean_albedo;
pub use clusters::Clusters;
pub use contact::{CONTACT_PATTERN, ContactPass};
pub use draws::{Draw, Role};
pub use environment::PlannedEnvironment;
pub use finish::{Bloom, Defocus, Finish, Lens, Plate};
pub use fixtures::is_fixture;
pub use ground::Ground;
pub use lamp::{Lamp, Shape};
pub use lights::Lights;
pub use markers::Marker;
pub use materials::{Factors, Features, Layer, Model, PlannedMaterial};
pub use order::{Ordered, OrderedRun, Rect};
pub use pixels::{Pixels, Radiance};
pub use plan::{Object, Plan, Tracing};
pub use planner::{Planner, SEES_NOTHING};
pub use shadows::{PYRAMID_BUDGET_CELLS, Pyramid, PyramidLevel, SHADOW_BUDGET_TEXELS, ShadowMap};
pub use skybox::{Dome, SUN_SMEAR, sky_along};
pub use strokes::{LINE_WIDTH, POINT_WIDTH};
pub use validate::{camera as check_camera, settings as check_settings};
pub use view::{Frustum, View};

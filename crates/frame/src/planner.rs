//! Puts a plan together.

use crate::cutouts::Cutouts;
use crate::draws::DrawList;
use crate::finish::Plates;
use crate::fixtures::{self, Surroundings};
use crate::ground::GroundMaps;
use crate::wires::{self, EdgeLists};
use crate::{
    ContactPass, Finish, Layer, Lens, Lights, Model, Ordered, Plan, PlannedEnvironment, Plate, Tracing, View, markers,
    shadows, validate,
};
use glam::Vec3;
use rimlight_scene::{Background, BackgroundPicture, Bounds, Scene, SceneError, Show, ToneMap};

pub const SEES_NOTHING: &str = "the camera sees none of the scene's objects";
/// Fewer nodes than this are not worth waking a thread for.
pub(crate) const NODES_IN_TASK: usize = 512;

/// Makes plans.
#[derive(Debug, Default)]
pub struct Planner {
    strokes: crate::strokes::StrokeCache,
    cutouts: Cutouts,
    surroundings: Surroundings,
    ground_maps: GroundMaps,
    edges: EdgeLists,
    plates: Plates,
}

impl Planner {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn plan(&mut self, scene: &Scene) -> Result<Plan, SceneError> {
        let settings = &scene.settings;
        let (origin, nodes) = scene.placed_near_origin();
        validate::scene(scene, &nodes)?;
        let camera = scene.resolved_camera()?;
        validate::camera(&camera)?;
        let lit = settings.show == Show::Lit;
        let tracing = Tracing::of(settings);
        let mut view = View::new(&camera.shifted(-origin), settings.size);

        let mut list = DrawList::default();
        let unlit_gain = if lit { libm::exp2f(-settings.metered_exposure) } else { 1.0 };
        self.cutouts.begin_frame();
        self.surroundings.begin_frame();
        self.edges.begin_frame();
        self.plates.begin_frame();
        list.add_parts(&scene.parts_of(&nodes), unlit_gain, &mut self.cutouts)?;
        let swept = scene.swept.map(|swept| Bounds { min: swept.min - origin, max: swept.max - origin });
        let subject = swept.unwrap_or_else(|| list.subject_bounds());
        let shows_sky = scene.background == Background::Environment && scene.background_picture.is_none();
        let is_projected = shows_sky && scene.environment.as_ref().is_some_and(|given| given.ground_height.is_some());
        let mut ground = if (scene.ground || is_projected) && lit { list.add_ground(swept) } else { None };
        view.fit_depth(list.draws.iter().map(|draw| draw.bounds));
        self.strokes.widen(&mut list.draws, &view, settings);
        validate::triangle_count(&list.draws)?;
        let opaque = list.in_view(&view, Layer::Opaque);
        let transmissive = list.in_view(&view, Layer::Transmissive);
        let mut blended = list.in_view(&view, Layer::Blended);

        let under_subject = if subject.is_empty() { -origin } else { subject.center().with_y(subject.min.y) };
        let foot = ground.as_ref().map_or(under_subject, |ground| ground.center);
        // Custom shaders are rasterised in every quality.
        let is_rasterised = tracing.is_none() || list.materials.iter().any(|planned| planned.model == Model::Custom);
        let environment = scene
            .environment
            .as_ref()
            .map(|given| PlannedEnvironment::new(given, settings, is_rasterised).seen_from(given, foot, &view));
        let mut lights = Lights::new(&nodes, environment.as_ref(), &settings.terms, &view);
        fixtures::mark(&mut list, &lights.lamps, &mut self.surroundings);
        let mut warnings = Vec::from_iter(list.warning.take());
        if lit && lights.is_dark && environment.is_none() && list.needs_light() {
            warnings.push("the scene has no light and no environment, so its objects are black".into());
        }
        let mut visible = [&opaque[..], &transmissive, &blended].concat();
        if visible.is_empty() && !list.draws.is_empty() {
            warnings.push(SEES_NOTHING.into());
        }
        self.ground_maps.begin_frame();
        if let Some(ground) = ground.as_mut().filter(|_| tracing.is_none()) {
            ground.add_soft_shadow(&mut list, environment.as_ref(), &lights, settings, &mut self.ground_maps);
            visible.push(ground.draw);
        }
        let shadows = if lit && is_rasterised {
            shadows::plan(&mut lights, &list, &visible, &view, scene.is_draft, &mut warnings)
        } else {
            Vec::new()
        };
        let contact = ContactPass::new(settings, &view, &subject, environment.as_ref(), &lights, &opaque)
            .filter(|_| tracing.is_none());
        let exposure = if lit { libm::exp2f(settings.exposure) } else { 1.0 };
        blended.extend(wires::add(&mut list, &visible, settings, &view, exposure, &mut self.edges)?);
        blended.extend(markers::add_guides(&mut list, &scene.guides, origin, &view, exposure));
        if settings.show_lights {
            blended.extend(markers::add(&mut list, &nodes, &view, exposure));
        }
        let (layers, backdrop_layers) = match tracing {
            Some(_) => (Ordered::by_draw(&blended), Ordered::default()),
            None if !lit => (Ordered::for_picture(&mut list, &blended, &view), Ordered::default()),
            None => (
                Ordered::for_picture(&mut list, &blended, &view),
                Ordered::for_backdrop(&mut list, &[&blended[..], &transmissive].concat(), &view),
            ),
        };

        let (color, plate) = (color_behind(scene), self.plate(scene)?);
        let background = match scene.background {
            _ if plate.is_some() => Background::Color(color),
            Background::Environment if environment.is_none() || !lit => Background::Color(color),
            other => other,
        };
        if let Some(ground) = &mut ground {
            ground.keeps_inside = background != Background::Environment && plate.is_none();
        }
        let mut plan = Plan {
            tracing,
            subject,
            camera,
            view,
            samples: settings.aa.min(4),
            is_supersampled: settings.aa == 16,
            lens: Lens::new(settings, &camera, &view, origin, &mut warnings).filter(|_| lit),
            finish: None,
            kept_light: None,
            exposure,
            tone_map: if lit { settings.tone_map } else { ToneMap::None },
            terms: settings.terms,
            show: settings.show,
            passes: settings.passes,
            background,
            plate,
            environment,
            lights,
            shadows,
            contact,
            ground,
            materials: list.materials,
            draws: list.draws,
            opaque,
            transmissive,
            blended,
            layers,
            backdrop_layers,
            objects: list.objects,
            warnings,
        };
        plan.finish = Finish::new(&plan, settings);
        Ok(plan)
    }

    /// The scene's background picture, at the size of its frame.
    pub fn plate(&mut self, scene: &Scene) -> Result<Option<Plate>, SceneError> {
        let fitted = |picture: &BackgroundPicture| {
            Plate::new(picture.texture(), scene.settings.size, color_behind(scene), &mut self.plates)
        };
        scene.background_picture.as_ref().map(fitted).transpose()
    }
}

fn color_behind(scene: &Scene) -> Vec3 {
    if let Background::Color(color) = scene.background { color } else { Vec3::ZERO }
}

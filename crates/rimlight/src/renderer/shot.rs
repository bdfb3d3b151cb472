//! All that one frame is made from: the plan of each flat view, and what is done after those are drawn.

use crate::{Background, Camera, Frame, Passes, Result, Scene};
use rimlight_frame::{Pixels, Plan, Planner, SEES_NOTHING, check_camera, check_settings};
use rimlight_scene::{Optics, Viewpoint};
use rimlight_simd::SimdLevel;
use rimlight_survey::{Behind, Census, Faces, Surveyor, Truth, warp};
use std::sync::Arc;

type Bend = (Arc<Faces>, Behind);

pub struct Shot {
    /// One, unless the lens bends the view.
    pub plans: Vec<Arc<Plan>>,
    camera: Camera,
    passes: Passes,
    bent: Option<Bend>,
    /// `None` if the back end draws the data passes.
    census: Option<Census>,
    /// Of each id, if the label pass is asked for.
    labels: Vec<u32>,
}

/// What a renderer keeps from shot to shot.
#[derive(Default)]
pub struct Crew {
    planner: Planner,
    faces: Option<Arc<Faces>>,
    surveyor: Surveyor,
}

impl Crew {
    pub fn plan(&mut self, scene: &Scene) -> Result<Shot> {
        let passes = scene.settings.passes;
        let placed = bent_camera(scene);
        let (mut plans, bent) = match &placed {
            Some(camera) => self.plan_faces(scene, camera).map(|(plans, bent)| (plans, Some(bent)))?,
            None => (vec![self.planner.plan(scene)?], None),
        };
        let camera = placed.unwrap_or(plans[0].camera);

        let Passes {
            linear,
            depth,
            normal,
            albedo,
            id,
            label,
            position,
            object_position,
            triangle,
            flow,
            annotations,
            ..
        } = passes;
        let has_data = depth || normal || albedo || id || label;
        let needs_rays = position || object_position || triangle || flow || annotations || (bent.is_some() && has_data);
        let mut drawn = if needs_rays { Passes::default() } else { passes };
        (drawn.linear, drawn.id) = (linear, !needs_rays && (id || label));
        plans.iter_mut().for_each(|plan| plan.passes = drawn);

        let label_of = |object: &rimlight_frame::Object| scene.labelled(object.node).map_or(0, |(_, label)| label);
        let labels =
            if label { [0].into_iter().chain(plans[0].objects.iter().map(label_of)).collect() } else { Vec::new() };
        let census = needs_rays.then(|| Census::new(scene, &camera)).transpose()?;
        Ok(Shot { plans: plans.into_iter().map(Arc::new).collect(), camera, passes, bent, census, labels })
    }

    fn plan_faces(&mut self, scene: &Scene, camera: &Camera) -> Result<(Vec<Plan>, Bend)> {
        check_settings(&scene.settings)?;
        check_camera(camera)?;
        let optics = Optics::new(camera, scene.settings.size);
        let kept = self.faces.take().filter(|faces| faces.optics == optics);
        let faces = self.faces.insert(kept.unwrap_or_else(|| Arc::new(Faces::new(optics)))).clone();

        // A background picture belongs to the frame, and must not be bent.
        let mut flat = scene.clone();
        if flat.background_picture.take().is_some() {
            flat.background = Background::Transparent;
        }
        let mut plans = Vec::new();
        for (camera, settings) in faces.views(scene, camera) {
            (flat.camera, flat.settings) = (camera.into(), settings);
            plans.push(self.planner.plan(&flat)?);
        }
        let behind = match self.planner.plate(scene)? {
            Some(plate) => Behind::Plate(plate),
            None if scene.background == Background::Transparent => Behind::Nothing,
            None => Behind::Black,
        };
        Ok((plans, (faces, behind)))
    }

    /// Completes a frame. Its pixels are those of the only plan already, unless there are the `faces` of a bent view.
    pub fn complete(&mut self, shot: &Shot, level: SimdLevel, faces: &[Pixels], frame: &mut Frame) {
        let pixels = &mut frame.pixels;
        if let Some((layout, behind)) = &shot.bent {
            *pixels = Pixels { color: std::mem::take(&mut pixels.color), ..Pixels::default() };
            warp(layout, faces, behind, shot.passes.linear, pixels);
        }
        frame.truth = Truth::default();
        if let Some(census) = &shot.census {
            let layout = shot.bent.as_ref().map(|(layout, _)| &**layout);
            frame.truth = self.surveyor.survey(level, (&shot.plans, layout), (census, shot.passes), pixels);
        }
        if shot.passes.label {
            frame.truth.label =
                pixels.id.iter().map(|&id| shot.labels.get(id as usize).copied().unwrap_or(0)).collect();
        }
        if !shot.passes.id {
            pixels.id = Vec::new();
        }
    }
}

/// The scene's camera, if it bends the view. Finding any other takes time, and is left to the planner.
fn bent_camera(scene: &Scene) -> Option<Camera> {
    let is_bent = match scene.camera {
        Viewpoint::Camera(camera) => camera.is_bent(),
        Viewpoint::Node(id) => scene.node(id).is_some_and(|node| {
            let limits = node.camera_limits;
            (limits.lens, limits.distortion) != Default::default()
        }),
        _ => false,
    };
    is_bent.then(|| scene.resolved_camera().ok()).flatten()
}

impl Shot {
    pub fn is_bent(&self) -> bool {
        self.bent.is_some()
    }

    /// Gives a frame all that is known before it is drawn.
    pub fn describe(&self, scene: &Scene, frame: &mut Frame) {
        frame.describe(scene, self.camera, &self.plans[0].objects);
        let all_say = |warning: &String| self.plans.iter().all(|plan| plan.warnings.contains(warning));
        let warnings = self.plans.iter().flat_map(|plan| &plan.warnings);
        frame.warn(warnings.filter(|&warning| warning != SEES_NOTHING || all_say(warning)).cloned());
    }
}

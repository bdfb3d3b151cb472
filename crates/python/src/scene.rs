//! Scenes. Nodes cross to Python as integers.

use crate::assets::Texture;
use crate::camera::Camera;
use crate::environment::Environment;
use crate::error::{bad, work};
use crate::files::choice;
use crate::keys::{Keys, keys};
use crate::node;
use crate::value::{Any, Value, read};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use rimlight::{Convention, Node, NodeId, SceneError, SceneFile, Viewpoint, internal};
use std::path::PathBuf;
use std::sync::Arc;

keys!(rimlight::Settings: size, quality, samples, denoise, seed, aa, tone_map, exposure, ambient_occlusion, terms, show,
    show_lights, passes, metered_exposure, f_stop, focus, bloom, white_balance, wireframe, outline, outline_angle,
    point_size, line_width; wire_color);

/// Work without the GIL holds a snapshot, so that another thread may go on changing the scene.
#[pyclass(module = "rimlight._native")]
#[derive(Default)]
pub struct Scene {
    pub scene: Arc<rimlight::Scene>,
    /// Knows which nodes came from which file.
    pub file: Arc<SceneFile>,
}

#[pymethods]
impl Scene {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn copy(&self) -> Self {
        Self { scene: self.scene.clone(), file: self.file.clone() }
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> PyResult<Any<'py>> {
        match (key, self.scene.camera) {
            ("background", _) => self.scene.background.write(py),
            ("background_picture", _) => self
                .scene
                .background_picture
                .as_ref()
                .map(|picture| Texture(picture.texture().clone()))
                .into_bound_py_any(py),
            ("flow_to", _) => {
                self.scene.flow_to.clone().map(|scene| Self { scene, ..Self::default() }).into_bound_py_any(py)
            }
            ("ground", _) => self.scene.ground.write(py),
            ("environment", _) => self.scene.environment.clone().map(Environment).into_bound_py_any(py),
            ("camera", Viewpoint::Camera(camera)) => Camera(camera).into_bound_py_any(py),
            ("camera", Viewpoint::Node(node)) => node.to_bits().into_bound_py_any(py),
            ("camera", _) => None::<f32>.write(py),
            _ => self.scene.settings.get(py, key),
        }
    }

    fn set(&mut self, key: &str, value: &Any) -> PyResult<()> {
        let scene = self.edit();
        match key {
            "background" => (scene.background, scene.background_picture) = (read(key, value)?, None),
            "background_picture" => {
                scene.background_picture =
                    value.extract::<Option<PyRef<Texture>>>()?.map(|texture| texture.0.clone().into())
            }
            "flow_to" => {
                scene.flow_to = value.extract::<Option<PyRef<Self>>>()?.map(|later| later.scene.clone());
                // Else each frame of a video would hold on to all the others.
                if let Some(later) = scene.flow_to.as_mut().filter(|later| later.flow_to.is_some()) {
                    Arc::make_mut(later).flow_to = None;
                }
            }
            "ground" => scene.ground = read(key, value)?,
            "environment" => {
                scene.environment = value.extract::<Option<PyRef<Environment>>>()?.map(|made| made.0.clone())
            }
            "camera" if value.is_none() => scene.camera = Viewpoint::Framed,
            "camera" => match value.cast::<Camera>() {
                Ok(camera) => scene.camera = camera.get().0.into(),
                Err(_) => scene.camera = NodeId::from_bits(value.extract()?).into(),
            },
            _ => scene.settings.set(key, value)?,
        }
        Ok(())
    }

    fn get_of<'py>(&self, py: Python<'py>, id: u64, key: &str) -> PyResult<Any<'py>> {
        let id = self.id(id)?;
        match key {
            "parent" => self.scene.parent(id).map(NodeId::to_bits).into_bound_py_any(py),
            "children" => bits(self.scene.children(id).iter().copied()).into_bound_py_any(py),
            "subtree" => bits(self.scene.subtree(id)).into_bound_py_any(py),
            "world_matrix" => self.scene.world_matrix(id).write(py),
            _ => node::get(&self.scene[id], py, key),
        }
    }

    fn set_of(&mut self, id: u64, key: &str, value: &Any) -> PyResult<()> {
        let id = self.id(id)?;
        match key {
            "parent" => self.edit().set_parent(id, value.extract::<Option<u64>>()?.map(NodeId::from_bits)).map_err(bad),
            "camera" => {
                let (camera, node) = (value.cast::<Camera>()?.get().0, &mut self.edit()[id]);
                (node.camera, node.matrix) = (Some(camera.projection), Some(camera.pose(Convention::OpenGl)));
                node.camera_limits = (&camera).into();
                Ok(())
            }
            _ => node::set(&mut self.edit()[id], key, value),
        }
    }

    fn add(&mut self) -> u64 {
        self.edit().add(Node::default()).to_bits()
    }

    fn add_scene(&mut self, other: PyRef<Self>) -> u64 {
        let editor = Arc::make_mut(&mut self.file).editor_mut();
        editor.add_scene(Arc::make_mut(&mut self.scene), &other.scene, other.file.editor()).to_bits()
    }

    fn remove(&mut self, id: u64) -> PyResult<()> {
        let (id, scene) = (self.id(id)?, self.edit());
        scene.remove(id);
        if matches!(scene.camera, Viewpoint::Node(camera) if scene.node(camera).is_none()) {
            scene.camera = Viewpoint::Framed;
        }
        Arc::make_mut(&mut self.file).editor_mut().forget_removed(&self.scene);
        Ok(())
    }

    /// Returns the warnings.
    fn save(own: &Bound<Self>, path: PathBuf) -> PyResult<Vec<String>> {
        let file = own.try_borrow()?.file.clone();
        Self::with(own, |scene| file.save_all(scene, path))
    }

    fn nodes(&self) -> Vec<u64> {
        bits(self.scene.nodes().map(|(id, _)| id))
    }

    fn find(&self, name: &str) -> Option<u64> {
        self.scene.find(name).map(NodeId::to_bits)
    }

    fn cameras(&self) -> Vec<u64> {
        bits(internal::cameras(&self.scene).map(|(id, _)| id))
    }

    fn find_camera(&self, which: &Any) -> PyResult<u64> {
        let which = choice("camera", which)?.unwrap_or(0.into());
        internal::find_camera(&self.scene, &which).map(NodeId::to_bits).map_err(bad)
    }

    fn clips(&self) -> Vec<(String, f32)> {
        self.scene.clips.iter().map(|clip| (clip.name.clone(), clip.duration())).collect()
    }

    fn animate(&mut self, time: &Any, clip: &Any) -> PyResult<()> {
        let (time, clip) = (read("time", time)?, choice("clip", clip)?);
        let clips = internal::clips_to_play(&self.scene, clip.as_ref()).map_err(bad)?;
        clips.into_iter().for_each(|clip| self.edit().animate(clip, time));
        Ok(())
    }

    fn bounds(own: &Bound<Self>) -> PyResult<Option<[[f32; 3]; 2]>> {
        let bounds = Self::with(own, |scene| Ok(scene.bounds()))?;
        Ok((!bounds.is_empty()).then_some([bounds.min.into(), bounds.max.into()]))
    }

    fn resolved_camera(own: &Bound<Self>) -> PyResult<Camera> {
        Self::with(own, |scene| Ok(Camera(scene.resolved_camera()?)))
    }

    fn framed(own: &Bound<Self>, like: &Camera) -> PyResult<Camera> {
        Self::with(own, |scene| Ok(Camera(scene.framed(like.0.offset(), like.0.projection))))
    }

    fn apply_default_look(own: &Bound<Self>, environment: Option<PyRef<Environment>>) -> PyResult<()> {
        let environment = environment.map(|given| given.0.clone());
        let dressed = Self::with(own, |scene| {
            let mut scene = scene.clone();
            rimlight::apply_default_look(&mut scene, environment);
            Ok(scene)
        })?;
        own.try_borrow_mut()?.scene = dressed.into();
        Ok(())
    }
}

impl Scene {
    pub fn snapshot(own: &Bound<Self>) -> PyResult<Arc<rimlight::Scene>> {
        Ok(own.try_borrow()?.scene.clone())
    }

    fn with<T: Send>(
        own: &Bound<Self>,
        job: impl FnOnce(&rimlight::Scene) -> rimlight::Result<T> + Send,
    ) -> PyResult<T> {
        let scene = Self::snapshot(own)?;
        work(own.py(), 0, || job(&scene))
    }

    fn edit(&mut self) -> &mut rimlight::Scene {
        Arc::make_mut(&mut self.scene)
    }

    fn id(&self, bits: u64) -> PyResult<NodeId> {
        let id = NodeId::from_bits(bits);
        self.scene.node(id).map(|_| id).ok_or_else(|| bad(SceneError::NoSuchNode))
    }
}

fn bits(ids: impl IntoIterator<Item = NodeId>) -> Vec<u64> {
    ids.into_iter().map(NodeId::to_bits).collect()
}

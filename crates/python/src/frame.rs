//! Renderers and their frames.

use crate::assets::{packed, unpacked};
use crate::camera::Camera;
use crate::error::{bad, work};
use crate::scene::Scene;
use crate::value::{Any, read};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use rimlight::internal::{Named, Pixels, restore_frame};
use rimlight::{RendererOptions, Rendering};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[pyclass(frozen, module = "rimlight._native")]
pub struct Renderer {
    renderer: Mutex<rimlight::Renderer>,
    threads: usize,
}

#[pymethods]
impl Renderer {
    #[new]
    fn new(py: Python, backend: &Any, threads: &Any, simd: Option<String>, single_pictures: bool) -> PyResult<Self> {
        let threads = read::<u32>("threads", threads)? as usize;
        // With no threads of its own, it draws in those that `work` gives it.
        let mut options = RendererOptions::default().with_backend(read("backend", backend)?);
        (options.simd, options.single_pictures) = (simd, single_pictures);
        work(py, threads, || Ok(Self { renderer: rimlight::Renderer::with_options(options)?.into(), threads }))
    }

    /// The caller lets one thread in from here to `stop` or `cancel`: a thread of a pool must not wait for the lock.
    ///
    /// Python takes the steps, so that it sees Ctrl+C between them.
    fn start(&self, scene: &Bound<Scene>) -> PyResult<()> {
        let snapshot = Scene::snapshot(scene)?;
        work(scene.py(), self.threads, || self.lock().start(&snapshot).map(Rendering::pause))
    }

    /// The share that is done, and the samples.
    fn step(&self, py: Python) -> PyResult<(f32, u32)> {
        self.resumed(py, |mut rendering| {
            let progress = rendering.step()?;
            rendering.pause();
            Ok((progress.done, progress.samples))
        })
    }

    fn frame(&self, py: Python) -> PyResult<Frame> {
        self.resumed(py, |mut rendering| {
            let frame = rendering.frame()?.clone();
            rendering.pause();
            Ok(Frame(frame))
        })
    }

    fn stop(&self, py: Python) -> PyResult<Frame> {
        self.resumed(py, |rendering| rendering.stop().map(Frame))
    }

    fn cancel(&self) {
        self.lock().resume();
    }

    /// The back end, the adapter, the SIMD level and the number of threads.
    fn about(&self, py: Python) -> PyResult<(&'static str, Option<String>, &'static str, usize)> {
        work(py, self.threads, || {
            let renderer = self.lock();
            Ok((renderer.backend().name(), renderer.adapter().map(String::from), renderer.simd(), renderer.threads()))
        })
    }
}

impl Renderer {
    fn resumed<T: Send>(&self, py: Python, job: impl FnOnce(Rendering) -> rimlight::Result<T> + Send) -> PyResult<T> {
        work(py, self.threads, || self.lock().resume().map(job).transpose())?
            .ok_or_else(|| bad("no frame is under way"))
    }

    fn lock(&self) -> MutexGuard<'_, rimlight::Renderer> {
        self.renderer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Python keeps a frame as arrays, and makes one of these again to encode it.
#[pyclass(frozen, module = "rimlight._native")]
pub struct Frame(rimlight::Frame);

#[pymethods]
impl Frame {
    /// `arrays` are in the order of [`Self::arrays`]. Each object is its name, its path and its instance.
    #[new]
    fn new(size: [u32; 2], arrays: [Bound<PyBytes>; 6], objects: Vec<(String, String, usize)>) -> PyResult<Self> {
        let [color, linear, depth, normal, albedo, id] = arrays.each_ref().map(|array| array.as_bytes());
        let [linear, depth, normal, albedo] = [linear, depth, normal, albedo].map(unpacked);
        let pixels =
            Pixels { size, color: color.into(), linear, depth, normal, albedo, id: unpacked(id), ..Pixels::default() };
        restore_frame(pixels, objects).map(Self).ok_or_else(|| bad("the frame's arrays are not of its size"))
    }

    /// Colour, linear colour, depth, normal, albedo and ids; empty if they were not drawn.
    fn arrays<'py>(&self, py: Python<'py>) -> [Bound<'py, PyByteArray>; 6] {
        let floats = [self.0.linear(), self.0.depth(), self.0.normal(), self.0.albedo()];
        let [linear, depth, normal, albedo] = floats.map(|values| packed(py, values.unwrap_or_default()));
        [packed(py, self.0.color()), linear, depth, normal, albedo, packed(py, self.0.ids().unwrap_or_default())]
    }

    fn size(&self) -> (u32, u32) {
        self.0.size().into()
    }

    fn camera(&self) -> Camera {
        Camera(self.0.camera())
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().into()
    }

    fn objects(&self) -> Vec<(u32, &str, &str, usize, u64)> {
        let objects = self.0.objects().iter();
        objects
            .map(|object| (object.id, &*object.name, &*object.path, object.instance, object.node.to_bits()))
            .collect()
    }

    fn id_table(&self) -> String {
        self.0.id_table()
    }

    fn encode(&self, pass: &Any, format: &Any) -> PyResult<Vec<u8>> {
        let (py, pass, format) = (pass.py(), read("pass_", pass)?, read("format", format)?);
        work(py, 1, || self.0.encode(pass, format))
    }

    fn save(&self, pass: &Any, path: PathBuf) -> PyResult<Vec<String>> {
        let (py, pass) = (pass.py(), read("pass_", pass)?);
        work(py, 1, || self.0.save_pass(pass, path))
    }
}

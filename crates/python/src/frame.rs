//! Renderers and their frames.

use crate::annotation::{Row, row_of};
use crate::assets::{packed, unpacked};
use crate::camera::Camera;
use crate::error::{bad, work};
use crate::scene::Scene;
use crate::value::{Any, read};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use rimlight::internal::{Named, Pixels, Truth, restore_frame};
use rimlight::{Format, RendererOptions, Rendering};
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
    /// `arrays` are in the order of [`Self::arrays`]. Each object is its name, its path, its instance and its label.
    #[new]
    fn new(size: [u32; 2], arrays: [Bound<PyBytes>; 11], objects: Vec<(String, String, usize, u32)>) -> PyResult<Self> {
        let [color, linear, depth, normal, albedo, position, object_position, flow, id, label, triangle] =
            arrays.each_ref().map(|array| array.as_bytes());
        let [linear, depth, normal, albedo, position, object_position, flow] =
            [linear, depth, normal, albedo, position, object_position, flow].map(unpacked);
        let [id, label, triangle] = [id, label, triangle].map(unpacked);
        let pixels = Pixels { size, color: color.into(), linear, depth, normal, albedo, id, ..Pixels::default() };
        let truth = Truth { label, position, object_position, triangle, flow, annotations: None };
        restore_frame(pixels, truth, objects).map(Self).ok_or_else(|| bad("the frame's arrays are not of its size"))
    }

    /// The colour, then the passes of floats, then those of integers; empty if they were not drawn.
    fn arrays<'py>(&self, py: Python<'py>) -> Vec<Bound<'py, PyByteArray>> {
        let frame = &self.0;
        let (position, on_object) = (frame.position(), frame.object_position());
        let floats = [frame.linear(), frame.depth(), frame.normal(), frame.albedo(), position, on_object, frame.flow()];
        let floats = floats.map(|values| packed(py, values.unwrap_or_default()));
        let integers =
            [frame.ids(), frame.labels(), frame.triangles()].map(|values| packed(py, values.unwrap_or_default()));
        [packed(py, frame.color())].into_iter().chain(floats).chain(integers).collect()
    }

    fn annotations(&self) -> Option<Vec<Row>> {
        self.0.annotations().map(|objects| objects.iter().map(row_of).collect())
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

    fn objects(&self) -> Vec<(u32, &str, &str, usize, u64, u32)> {
        let objects = self.0.objects().iter();
        objects
            .map(|object| {
                (object.id, &*object.name, &*object.path, object.instance, object.node.to_bits(), object.label)
            })
            .collect()
    }

    fn id_table(&self) -> String {
        self.0.id_table()
    }

    /// With the warnings about what the format loses.
    fn encode(&self, pass: &Any, format: &Any) -> PyResult<(Vec<u8>, Vec<String>)> {
        let (py, pass, format) = (pass.py(), read("pass_", pass)?, read("format", format)?);
        work(py, 1, || Ok((self.0.encode(pass, format)?, Vec::from_iter(self.0.loss(pass, format)))))
    }

    fn save(&self, pass: &Any, path: PathBuf) -> PyResult<Vec<String>> {
        let (py, pass) = (pass.py(), read("pass_", pass)?);
        work(py, 1, || self.0.save_pass(pass, path))
    }
}

/// The format in which a batch saves a pass.
#[pyfunction]
#[pyo3(signature = (pass, format, /))]
pub fn format_for(pass: &Any, format: &Any) -> PyResult<&'static str> {
    Ok(read::<Format>("format", format)?.for_pass(read("passes", pass)?).name())
}

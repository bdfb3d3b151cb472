//! Draws frames, and tries again when the device is lost or full.

use crate::cost::LONGEST_SUBMISSION;
use crate::fit::{Detail, Fit};
use crate::schedule::Outputs;
use crate::state::State;
use crate::{Gpu, GpuError, Result};
use rimlight_frame::{Finish, Pixels, Plan};
use rimlight_trace::Progress;
use std::time::{Duration, Instant};
use wgpu::TextureFormat;

/// After this long, other programs may have given their memory back.
const SHORTAGE_LASTS: Duration = Duration::from_secs(60);

/// Opens a device in the place of a lost one.
type Opener = Box<dyn FnMut() -> Result<Gpu> + Send + Sync>;

pub struct GpuBackend {
    /// Made by the first frame.
    pub(crate) state: Option<State>,
    /// `None` between the loss of one and the opening of the next.
    pub(crate) gpu: Option<Gpu>,
    /// `None` if the device is the caller's.
    opener: Option<Opener>,
    adapter_name: String,
    /// No API tells how much memory is left, so this is what a frame may take since one failed, and when that was.
    pub(crate) shortage: Option<(u64, Instant)>,
    pub(crate) longest_submission: f32,
}

impl GpuBackend {
    pub fn new(allow_software: bool) -> Result<Self> {
        Self::opened_by(Box::new(move || Gpu::open(allow_software)))
    }

    pub(crate) fn opened_by(mut opener: Opener) -> Result<Self> {
        Ok(Self::on(opener()?, Some(opener)))
    }

    pub fn with_device(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self::on(Gpu::new(device, queue), None)
    }

    fn on(gpu: Gpu, opener: Option<Opener>) -> Self {
        let adapter_name = gpu.device.adapter_info().name;
        Self {
            state: None,
            gpu: Some(gpu),
            opener,
            adapter_name,
            shortage: None,
            longest_submission: LONGEST_SUBMISSION,
        }
    }

    pub fn adapter_name(&self) -> &str {
        &self.adapter_name
    }

    /// Drops the traced picture in the making, so that the next is of another plan.
    pub fn stop_tracing(&mut self) {
        self.state.iter_mut().for_each(State::stop_tracing);
    }

    /// Submits a moment's work on the picture of a traced plan, and returns its warnings too. What a lost device held
    /// is traced again, from the start.
    pub fn trace_on(&mut self, plan: &Plan, detail: Detail) -> Result<(Progress, Vec<String>)> {
        let mut progress = Progress::default();
        let warnings =
            self.persevere(plan, false, detail, |gpu, state, fit| state.trace_on(gpu, fit).map(|it| progress = it))?;
        Ok((progress, warnings))
    }

    /// Draws a frame, waits for its arrays, and returns its warnings. Of a traced plan, it is the picture so far, which
    /// is first brought as far as `traced`.
    pub fn draw(&mut self, plan: &Plan, traced: f32, pixels: &mut Pixels, detail: Detail) -> Result<Vec<String>> {
        pixels.fit(plan);
        self.persevere(plan, true, detail, |gpu, state, fit| {
            state.catch_up(gpu, fit, traced)?;
            state.draw(gpu, fit, pixels)
        })
    }

    /// Submits the same for a texture of the plan's size, and returns its warnings. It does not wait.
    pub fn draw_to_texture(&mut self, plan: &Plan, traced: f32, texture: &wgpu::Texture) -> Result<Vec<String>> {
        check_target(plan, texture).map_err(GpuError::Target)?;
        self.persevere(plan, false, Detail::AsFits, |gpu, state, fit| {
            state.catch_up(gpu, fit, traced)?;
            let view = Some(texture.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                mip_level_count: Some(1),
                ..Default::default()
            }));
            let is_float = matches!(
                texture.format(),
                TextureFormat::Rgba16Float | TextureFormat::Rgba32Float | TextureFormat::Rg11b10Ufloat
            );
            let (color, linear) = if is_float { (None, view) } else { (view, None) };
            state.draw_into(gpu, fit, &Outputs { color, linear, passes: None })
        })
    }

    /// Does `work` until it succeeds: once more on a new device, and smaller each time that memory runs out.
    fn persevere(
        &mut self,
        plan: &Plan,
        can_tile: bool,
        detail: Detail,
        mut work: impl FnMut(&Gpu, &mut State, &Fit) -> Result<()>,
    ) -> Result<Vec<String>> {
        self.shortage.take_if(|(_, since)| since.elapsed() > SHORTAGE_LASTS);
        let mut for_light = (plan.finish.is_some() || plan.tracing.is_some()).then(|| plan.for_light());
        // Traced light reaches the outputs only by way of a finish.
        for_light.iter_mut().for_each(|plan| _ = plan.finish.get_or_insert(Finish::PLAIN));
        let plan = for_light.as_ref().unwrap_or(plan);
        let mut was_lost = false;
        loop {
            self.open_if_lost();
            let gpu = self.gpu.as_ref().ok_or(GpuError::Lost)?;
            let memory = self.shortage.map_or(u64::MAX, |(bytes, _)| bytes);
            let fit = Fit::new(plan, gpu.limits.max_texture_dimension_2d, memory, can_tile, detail)?;
            let (holds_earlier_frames, longest) = (self.state.is_some(), self.longest_submission);
            let result = gpu.guarded(|| work(gpu, self.state.get_or_insert_with(|| State::new(gpu, longest)), &fit));
            let Err(error) = result else {
                let lost = was_lost.then(|| format!("{}; it has been opened again", GpuError::Lost));
                let coarse =
                    fit.losses().map(|losses| format!("{}, so the picture has less detail", GpuError::Coarse(losses)));
                return Ok(lost.into_iter().chain(coarse).collect());
            };
            if matches!(error, GpuError::OutOfMemory | GpuError::Lost | GpuError::Device(_)) {
                self.start_afresh();
            }
            match error {
                GpuError::OutOfMemory if holds_earlier_frames => {}
                GpuError::OutOfMemory => self.shortage = Some((fit.bytes() / 4 * 3, Instant::now())),
                GpuError::Lost if self.opener.is_some() && !was_lost => {
                    was_lost = true;
                    // It may have been the watchdog, on a device that is slower than any that was reckoned with.
                    self.longest_submission = (longest / 4.0).max(LONGEST_SUBMISSION / 16.0);
                }
                error => return Err(error),
            }
        }
    }

    fn open_if_lost(&mut self) {
        if self.gpu.is_none()
            && let Some(Ok(gpu)) = self.opener.as_mut().map(|open| open())
        {
            self.adapter_name = gpu.device.adapter_info().name;
            self.gpu = Some(gpu);
        }
    }

    /// Drops the caches, which may hold what wgpu failed to make. A lost device goes too, and before the next is
    /// opened: Direct3D gives the same one again for as long as anything of it is held.
    fn start_afresh(&mut self) {
        self.state = None;
        if let Some(gpu) = &self.gpu {
            // Memory is freed only once the device is done with it.
            let _ = gpu.guarded(|| gpu.wait(Some(gpu.submit(None))));
        }
        let lost = self.gpu.take_if(|gpu| self.opener.is_some() && gpu.is_lost());
        let _ = crate::survive(|| drop(lost));
    }
}

pub fn check_target(plan: &Plan, texture: &wgpu::Texture) -> std::result::Result<(), String> {
    let ([width, height], format) = (plan.view.size, texture.format());
    let holds_colors = matches!(format.sample_type(None, None), Some(wgpu::TextureSampleType::Float { .. }));
    if [texture.width(), texture.height()] != [width, height] {
        Err(format!("it is {}x{}, and the scene's settings say {width}x{height}", texture.width(), texture.height()))
    } else if !texture.usage().contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
        Err("it lacks the usage RENDER_ATTACHMENT".into())
    } else if texture.sample_count() != 1 || texture.dimension() != wgpu::TextureDimension::D2 {
        Err("it must be a 2D texture with one sample".into())
    } else if !holds_colors || format.components() < 3 {
        Err(format!("its format, {format:?}, does not hold colours"))
    } else {
        Ok(())
    }
}

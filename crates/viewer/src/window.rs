//! The window and its events.

use crate::Options;
use crate::app::App;
use crate::drawing::Drawing;
use crate::screen::{Painting, Screen};
use egui::ViewportId;
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::window::{Window, WindowId};

const SIZE: LogicalSize<f32> = LogicalSize::new(1440.0, 740.0);
const LEAST_SIZE: LogicalSize<f32> = LogicalSize::new(720.0, 400.0);
/// While the scene is being drawn, the panels are painted no more often than this. Without vsync a drag would paint them
/// for every move of the pointer, and take half of two cores from the scene.
const BUSY_INTERVAL: Duration = Duration::from_millis(40);

/// Opens the window, and returns when it has been closed. Call it once, on the main thread.
pub fn run(options: Options) -> Result<(), String> {
    let events = EventLoop::with_user_event().build().map_err(|_| no_display(&options))?;
    let mut handler = Handler { options: Some(options), proxy: events.create_proxy(), open: None, failure: None };
    events.run_app(&mut handler).map_err(|cause| format!("the window was lost: {cause}"))?;
    handler.failure.map_or(Ok(()), Err)
}

fn no_display(options: &Options) -> String {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().find_map(|name| {
        let value = std::env::var(name).ok().filter(|value| !value.is_empty())?;
        Some(format!(" ({name}={value} does not answer, or its client libraries are not installed)"))
    });
    let input = options.input.as_ref().map_or("INPUT".into(), |input| input.to_string_lossy());
    format!(
        "there is no display to open a window on{}\n`render` needs none: rimlight render {} -o picture.png",
        named.unwrap_or_default(),
        rimlight::internal::escaped(&input)
    )
}

/// Its own events are the moments at which a frame is wanted.
struct Handler {
    options: Option<Options>,
    proxy: EventLoopProxy<Instant>,
    open: Option<Open>,
    failure: Option<String>,
}

struct Open {
    app: App,
    screen: Screen,
    input: egui_winit::State,
    window: Arc<Window>,
    title: String,
    painted_at: Instant,
}

impl Handler {
    fn fail(&mut self, events: &ActiveEventLoop, cause: String) {
        self.failure = Some(cause);
        events.exit();
    }
}

impl ApplicationHandler<Instant> for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match self.options.take().map(|options| Open::new(events, options, self.proxy.clone())) {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(cause)) => self.fail(events, cause),
            None => {}
        }
    }

    fn user_event(&mut self, events: &ActiveEventLoop, moment: Instant) {
        wake_at(moment, events);
    }

    fn new_events(&mut self, events: &ActiveEventLoop, _: StartCause) {
        if matches!(events.control_flow(), ControlFlow::WaitUntil(planned) if planned <= Instant::now()) {
            events.set_control_flow(ControlFlow::Wait);
            self.open.iter().for_each(|open| open.window.request_redraw());
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        let wants_frame = open.input.on_window_event(&open.window, &event).repaint;
        if event == WindowEvent::CloseRequested {
            open.app.quit();
        }
        if event != WindowEvent::RedrawRequested {
            wants_frame.then(|| open.window.request_redraw());
        } else {
            match open.frame() {
                Ok(later) => later.into_iter().for_each(|moment| wake_at(moment, events)),
                Err(cause) => return self.fail(events, cause),
            }
        }
        if open.app.has_quit || event == WindowEvent::Destroyed {
            events.exit();
        }
    }

    /// Surfaces must go while the connection to the display is still there.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}

fn wake_at(moment: Instant, events: &ActiveEventLoop) {
    if !matches!(events.control_flow(), ControlFlow::WaitUntil(planned) if planned < moment) {
        events.set_control_flow(ControlFlow::WaitUntil(moment));
    }
}

impl Open {
    fn new(events: &ActiveEventLoop, options: Options, proxy: EventLoopProxy<Instant>) -> Result<Self, String> {
        let monitor = events.primary_monitor().or_else(|| events.available_monitors().next());
        let room = monitor.map_or(SIZE, |monitor| monitor.size().to_logical(monitor.scale_factor() / 0.92));
        let size = LogicalSize::new(SIZE.width.min(room.width), SIZE.height.min(room.height));
        let wanted = Window::default_attributes().with_title("rimlight").with_inner_size(size);
        let window = events.create_window(wanted.with_min_inner_size(LEAST_SIZE));
        let window = Arc::new(window.map_err(|cause| format!("cannot open a window: {cause}"))?);

        let context = egui::Context::default();
        context.set_request_repaint_callback(move |request| {
            // It fails only once the window has been closed.
            let _ = Instant::now().checked_add(request.delay).map(|moment| proxy.send_event(moment));
        });
        let (screen, renderer, target) = Screen::open(&window, options.renderer.clone())?;
        let drawing = Drawing::new(&context, renderer, target, options.renderer.clone());
        let app = App::new(&context, options, drawing);
        let scale = Some(window.scale_factor() as f32);
        let input = egui_winit::State::new(context, ViewportId::ROOT, &*window, scale, None, None);
        window.request_redraw();
        Ok(Self { app, screen, input, window, title: String::new(), painted_at: Instant::now() })
    }

    /// Returns when to try again, if it is too early.
    fn frame(&mut self) -> Result<Option<Instant>, String> {
        self.app.receive();
        let due = self.painted_at + BUSY_INTERVAL;
        if self.app.drawing.is_busy() && Instant::now() < due {
            return Ok(Some(due));
        }
        self.painted_at = Instant::now();
        if let Some(note) = self.screen.recover(&self.window, &mut self.app.drawing)? {
            eprintln!("warning: {note}");
            self.app.note = note.into();
        }
        self.screen.resize(&self.window, &self.app.drawing);
        let context = self.input.egui_ctx().clone();
        let input = self.input.take_egui_input(&self.window);
        let output = crate::input::run(&context, input, |ui| crate::ui::show(ui, &mut self.app));
        self.input.handle_platform_output(&self.window, output.platform_output);
        if self.title != self.app.title() {
            self.title = self.app.title();
            self.window.set_title(&self.title);
        }
        let pixels_per_point = output.pixels_per_point;
        let primitives = context.tessellate(output.shapes, pixels_per_point);
        let painting = Painting { primitives, textures: output.textures_delta, pixels_per_point };
        self.screen.paint(&self.window, painting, &self.app.drawing)?;
        crate::ui::draw_scene(&context, &mut self.app);
        Ok(None)
    }
}

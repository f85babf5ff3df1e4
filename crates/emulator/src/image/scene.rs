//! A drawn scene as the text of a scene file, which is far shorter than its frames.

use std::path::Path as FilePath;

use spikewright_command::Result;
use spikewright_compiler::parse_scene;
use spikewright_formats::scene::{Background, Brightness, Content, Object, Path, Scene, Shape};

/// The scene's text, without its seed and its length. It is `None` for a scene that needs other files.
pub(super) fn write(scene: &Scene) -> Option<String> {
    let Scene { width, height, frame_rate_hz, threshold_s, content, .. } = scene;
    let Content::Drawn { background, objects, wrap } = content else { return None };
    let background = match background {
        Background::Uniform { level } => format!("{level:?}"),
        Background::Random { low, high, redrawn } => {
            format!("{{ uniform = [{low:?}, {high:?}], redrawn = {redrawn} }}")
        }
    };
    let mut lines = vec![
        "format = 1".to_owned(),
        format!("sensor = [{width}, {height}]"),
        format!("frame_rate = '{frame_rate_hz} Hz'"),
        "duration = '1 s'".to_owned(),
        format!("threshold = '{threshold_s} s'"),
        format!("background = {background}"),
        format!("wrap = {wrap}"),
    ];
    lines.extend(objects.iter().enumerate().map(|(place, it)| format!("objects.object{place} = {}", object(it))));
    let text = lines.join("\n");
    read(&text, scene.seed, scene.duration_s).is_ok_and(|again| again == *scene).then_some(text)
}

pub(super) fn read(text: &str, seed: u64, duration_s: f64) -> Result<Scene> {
    Ok(Scene { seed, duration_s, ..parse_scene(text, FilePath::new("the image's scene"), &[])? })
}

fn object(Object { shape, brightness, path }: &Object) -> String {
    let shape = match shape {
        Shape::Disc { radius } => format!("radius = {radius:?}"),
        Shape::Rectangle { width, height } => format!("size = [{width:?}, {height:?}]"),
    };
    let brightness = match brightness {
        Brightness::Constant { level } => format!("{level:?}"),
        Brightness::Step { before, after, at_s } => {
            format!("{{ before = {before:?}, level = {after:?}, at = '{at_s} s' }}")
        }
        Brightness::Sine { mean, amplitude, period_s, phase_rad } => {
            format!("{{ level = {mean:?}, amplitude = {amplitude:?}, period = '{period_s} s', phase = {phase_rad:?} }}")
        }
    };
    let position = match path {
        Path::Still { at } => format!("{at:?}"),
        Path::Line { from, to, start_s, duration_s } => {
            format!("{{ from = {from:?}, to = {to:?}, start = '{start_s} s', duration = '{duration_s} s' }}")
        }
        Path::Circle { centre, radius, period_s, phase_rad } => {
            format!("{{ centre = {centre:?}, radius = {radius:?}, period = '{period_s} s', phase = {phase_rad:?} }}")
        }
    };
    format!("{{ {shape}, brightness = {brightness}, position = {position} }}")
}

//! From a recording or a run to a file of pictures.

use std::io::Write;
use std::path::Path;

use spikewright_command::disk::{self, Guard};
use spikewright_command::progress::{Pace, asks_to_stop};
use spikewright_command::text::si;
use spikewright_command::{Error, ErrorInternals, Listener, Result};
use spikewright_emulator::input::{RecordingOptions, recording_files};
use spikewright_formats::export::float_array_header;

use crate::clip::Clip;
use crate::developer::Developer;
use crate::filmed::Filmed;
use crate::layout::Layout;
use crate::options::{Method, ViewOptions};
use crate::output::{Medium, Output};
use crate::panel::{LightMeter, Panel};
use crate::schedule::Schedule;

const USUAL_FPS: f64 = 25.0;
/// The most pixels in the windows that are open at once. Each takes 4 bytes.
const MOST_OPEN_PIXELS: u64 = 1 << 29;

/// Pictures to make.
pub struct Film<'a> {
    /// The recording or the run.
    pub input: &'a Path,
    /// How to read it. With [`ViewOptions::beside`], all but the choice of populations is for that recording.
    pub recording: &'a RecordingOptions,
    /// What to show of it.
    pub view: &'a ViewOptions,
    /// Whether there is one picture of all the chosen time.
    pub is_still: bool,
}

/// The open clips, each with its method. The film's own comes last, after any that is shown beside it.
struct Footage {
    clips: Vec<(Clip, Method)>,
    schedule: Schedule,
}

/// Tells the caller of each picture that is developed.
struct Tally<'a> {
    listener: Option<Listener<'a>>,
    pace: Pace,
    done: u64,
    total: u64,
}

impl Film<'_> {
    /// Writes the pictures to `out`. Earlier ones are replaced only with `force`, and only by whole ones.
    pub fn write(&self, out: &Path, medium: Medium, force: bool, listener: Option<Listener<'_>>) -> Result<Filmed> {
        let inputs = [Some(self.input), self.view.beside.as_deref()].into_iter().flatten();
        let guard = || Guard::new(inputs.clone().flat_map(recording_files), force);
        if medium != Medium::Folder {
            guard().files([out]).claim()?;
        }
        let mut footage = self.open()?;
        let (schedule, delay) = (footage.schedule, medium.delay(self.view.fps.unwrap_or(USUAL_FPS))?);
        let mut panels = footage.panels(self.recording.stream.is_some());
        let mut tally = Tally { listener, pace: Pace::default(), done: 0, total: schedule.pictures };
        let size = if medium == Medium::Array {
            footage.write_array(out, &panels, &mut tally)?
        } else {
            let layout = Layout::new(&panels, self.view.scale.unwrap_or(1), self.view.gamma.unwrap_or(1.0))?;
            footage.set_whites(&mut panels, self.view.white_hz, &mut tally)?;
            let (mut developers, mut picture) = (footage.developers()?, 0);
            let paint = &mut || {
                let start_s = schedule.start_s(picture);
                picture += 1;
                Ok(layout.paint(&panels, &tally.develop(&mut developers)?, [start_s, start_s + schedule.window_s()]))
            };
            let output = Output { path: out, layout: &layout, pictures: schedule.pictures };
            match delay {
                Some(delay) if medium == Medium::Gif => output.gif(delay, paint),
                Some(delay) => output.png(delay, paint),
                None => output.folder(guard(), paint),
            }?;
            layout.size()
        };
        let white = |panel: &Panel| Some(panel.white_hz).filter(|_| medium != Medium::Array);
        let (recordings, methods): (Vec<_>, Vec<_>) =
            footage.clips.into_iter().map(|(clip, method)| (clip.recording, method)).unzip();
        Ok(Filmed {
            out: out.to_owned(),
            medium,
            size,
            schedule,
            fps: delay.map(|(numerator, denominator)| f64::from(denominator) / f64::from(numerator)),
            panels: panels.iter().map(|panel| (panel.name.clone(), methods[panel.clip], white(panel))).collect(),
            assumptions: recordings.iter().flat_map(|it| it.assumptions.clone()).collect(),
            warnings: recordings.into_iter().flat_map(|it| it.warnings).collect(),
        })
    }

    fn open(&self) -> Result<Footage> {
        let (mut own_options, mut beside_options) = (self.recording.clone(), self.recording.clone());
        if self.view.beside.is_some() {
            own_options = RecordingOptions::default();
            own_options.stream = beside_options.stream.take();
        }
        let own = Clip::open(self.input, &own_options, self.view)?;
        let schedule = if self.is_still { Schedule::still(&own) } else { Schedule::new(&own, self.view) }?;
        let mut clips = Vec::new();
        if let Some(path) = &self.view.beside {
            if own.run.is_none() {
                let refusal =
                    Error::usage(format_args!("--beside goes with a run, and `{}` is none", self.input.display()));
                return Err(refusal.with_remedy("give the run's folder first, and its recording after --beside"));
            }
            let mut beside = Clip::open(path, &beside_options, &ViewOptions::default())?;
            let [_, end_s] = beside.span_s();
            if end_s + schedule.window_s() < own.span_s()[1] {
                beside.recording.warnings.push(format!(
                    "{} ends at {}, and is dark from then on",
                    path.display(),
                    si(end_s, "s")
                ));
            }
            clips.push(prepare(beside, None, &schedule)?);
        }
        clips.push(prepare(own, self.view.method()?, &schedule)?);
        Ok(Footage { clips, schedule })
    }
}

/// Chooses a clip's method, and refuses one that cannot work on it.
fn prepare(mut clip: Clip, asked: Option<Method>, schedule: &Schedule) -> Result<(Clip, Method)> {
    let is_event_camera = clip.run.is_none() && !clip.has_frames();
    let method = asked.unwrap_or(if is_event_camera { Method::OnOff } else { Method::Tfp });
    let ((width, height), window) = (clip.recording.size(), schedule.window(0, clip.steps_per_s));
    let planes = if method == Method::OnOff { 2 } else { 1 };
    if method == Method::OnOff && clip.has_frames() {
        return Err(Error::usage("a spike camera's frames have no ON and OFF").with_remedy("--method tfp or tfi"));
    } else if method == Method::Tfi && window.end - window.start < 3 {
        let least = si(3.0 / clip.steps_per_s, "s");
        return Err(Error::usage(format_args!("tfi needs a window of at least {least}, to hold an interval")));
    } else if schedule.overlap() * u64::from(width) * u64::from(height) * planes > MOST_OPEN_PIXELS {
        let cause = format!("{} overlapping pictures of {width}x{height} would take over 2 GiB", schedule.overlap());
        return Err(Error::usage(cause).with_remedy("give a longer --every, or a shorter --window"));
    }
    clip.count_in_steps()?;
    Ok((clip, method))
}

impl Footage {
    fn panels(&self, is_chosen: bool) -> Vec<Panel> {
        let clips = self.clips.iter().enumerate();
        clips.flat_map(|(place, (clip, method))| Panel::all_of(clip, place, *method, is_chosen)).collect()
    }

    /// Starts a pass over all clips.
    fn developers(&mut self) -> Result<Vec<Developer<'_>>> {
        self.clips.iter_mut().map(|(clip, method)| Ok(Developer::new(clip, *method, self.schedule)?)).collect()
    }

    /// A spike camera alone is white at a spike in every frame. Other whites take a pass to find, unless one is given.
    fn set_whites(&mut self, panels: &mut [Panel], given_hz: Option<f64>, tally: &mut Tally<'_>) -> Result<()> {
        let frames = Some(&self.clips[0].0).filter(|clip| panels.len() == 1 && clip.has_frames());
        if let Some(white_hz) = given_hz.or(frames.map(|clip| clip.steps_per_s)) {
            panels.iter_mut().for_each(|panel| panel.white_hz = white_hz);
            return Ok(());
        }
        let (pictures, mut meters) = (self.schedule.pictures, vec![LightMeter::default(); panels.len()]);
        let mut developers = self.developers()?;
        tally.total += pictures;
        for _ in 0..pictures {
            let rates = tally.develop(&mut developers)?;
            meters.iter_mut().zip(&*panels).for_each(|(meter, panel)| meter.add(panel, &rates[panel.clip]));
        }
        panels.iter_mut().zip(meters).for_each(|(panel, meter)| panel.white_hz = meter.white_hz());
        Ok(())
    }

    /// Writes the rates of a single panel, and gives its width and height.
    fn write_array(&mut self, out: &Path, panels: &[Panel], tally: &mut Tally<'_>) -> Result<(usize, usize)> {
        let [panel] = panels else {
            let refusal =
                Error::usage(format_args!("an array holds one sensor or population, and there are {}", panels.len()));
            return Err(refusal.with_remedy("name one with --population, without --beside"));
        };
        let (pictures, polarities) = (self.schedule.pictures, (self.clips[0].1 == Method::OnOff).then_some(2));
        let axes = panel.axes.iter().map(|&side| side as u64);
        let shape: Vec<u64> = [pictures].into_iter().chain(polarities).chain(axes).collect();
        let (mut developers, failed) = (self.developers()?, |cause| Error::writing(out, cause));
        disk::write_with(out, |file| {
            file.write_all(&float_array_header(&shape)).map_err(failed)?;
            for _ in 0..pictures {
                let rates = tally.develop(&mut developers)?;
                let bytes: Vec<u8> = panel.rates(&rates[0]).flat_map(|rate| (rate as f32).to_le_bytes()).collect();
                file.write_all(&bytes).map_err(failed)?;
            }
            let mut sides = panel.axes.iter().rev().copied();
            Ok((sides.next().unwrap_or(1), sides.next().unwrap_or(1)))
        })
    }
}

impl Tally<'_> {
    /// Each clip's next picture.
    fn develop(&mut self, developers: &mut [Developer<'_>]) -> Result<Vec<Vec<f64>>> {
        if self.pace.is_due() && asks_to_stop(self.listener.as_mut(), self.done, self.total) {
            return Err(Error::stopped("before the last picture"));
        }
        self.done += 1;
        developers.iter_mut().map(|developer| Ok(developer.next_picture()?)).collect()
    }
}

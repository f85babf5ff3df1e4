//! The model of a spike camera: integrate-and-fire pixels that watch a [`Scene`].
//!
//! Each frame adds a pixel's light to its charge. At the threshold the pixel fires and the threshold is subtracted.
//! Charge is a 31-bit fraction of the threshold, and starts at a seeded, uniformly random value.

mod check;
mod light;
mod outline;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use self::light::{Light, THRESHOLD};
use crate::shared::scene::Scene;
use crate::{Frame, FrameSource, Result};

/// A spike camera that watches a scene.
#[derive(Clone, Debug)]
pub struct CameraModel {
    scene: Scene,
    light: Light,
    charges: Vec<u32>,
    /// One row's pixels as 0 or 1, padded with zeros to a multiple of 8.
    fired: Vec<u8>,
    next: u64,
    warnings: Vec<String>,
}

impl CameraModel {
    /// Checks a scene and points a camera at it.
    pub fn new(scene: &Scene) -> Result<Self> {
        check::values(scene)?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(scene.seed);
        let charges = (0..scene.width * scene.height).map(|_| random.next_u32() % THRESHOLD).collect();
        let light = Light::new(scene, random)?;
        let warnings = check::warnings(scene, light.pictures());
        let fired = vec![0; scene.width.next_multiple_of(8) as usize];
        Ok(Self { scene: scene.clone(), light, charges, fired, next: 0, warnings })
    }

    /// What the camera watches.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }
}

impl FrameSource for CameraModel {
    fn size(&self) -> (u32, u32) {
        (self.scene.width, self.scene.height)
    }

    fn frame_rate_hz(&self) -> f64 {
        self.scene.frame_rate_hz
    }

    fn frames(&self) -> Option<u64> {
        Some(self.scene.frames())
    }

    fn next_into(&mut self, frame: &mut Frame) -> Result<bool> {
        if self.next == self.scene.frames() {
            return Ok(false);
        }
        let width = self.scene.width as usize;
        let light = self.light.in_frame(&self.scene, self.next)?.chunks_exact(width);
        let rows = frame.overwrite(self.scene.width, self.scene.height);
        for ((row, charges), light) in rows.zip(self.charges.chunks_exact_mut(width)).zip(light) {
            integrate(charges, light, &mut self.fired);
            pack(&self.fired, row);
        }
        self.next += 1;
        Ok(true)
    }

    fn rewind(&mut self) -> Result<()> {
        *self = Self::new(&self.scene)?;
        Ok(())
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn integrate(charges: &mut [u32], light: &[u32], fired: &mut [u8]) {
    for ((charge, light), fired) in charges.iter_mut().zip(light).zip(fired) {
        // Charge is below the threshold and light at most equal to it, so the sum never wraps.
        let sum = charge.wrapping_add(*light);
        *fired = (sum / THRESHOLD) as u8;
        *charge = sum % THRESHOLD;
    }
}

fn pack(fired: &[u8], row: &mut [u8]) {
    // The product carries the lowest bit of byte i to bit 56 + i.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    for (byte, pixels) in row.iter_mut().zip(fired.as_chunks::<8>().0) {
        *byte = (u64::from_le_bytes(*pixels).wrapping_mul(GATHER) >> 56) as u8;
    }
}

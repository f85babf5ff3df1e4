//! Every value that a firmware states, with those of its chip model, scene and calibrations, as one flat list.

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use spikewright_command::Result;
use spikewright_compiler::document::Node;
use spikewright_compiler::{Overlay, SHIPPED_CHIPS, SHIPPED_SCENES};
use spikewright_emulator::{Setup, SetupInternals, parse_overrides};

use super::inputs::sha256;

/// A list whose text is longer than this is recorded by its hash.
const LONGEST_LIST_BYTES: usize = 1000;

#[derive(Default)]
pub(super) struct Stated {
    /// By their keys for `--set`. The name of a data file is `{"file": NAME}`.
    pub values: Map<String, Value>,
    /// The name and text of each built-in file that was used.
    pub built_in: Vec<(&'static str, &'static str)>,
}

/// `files` are those that `setup` reads, by which a file's name is told from other text.
pub(super) fn read(setup: &Setup, overlay: &Overlay, files: &[PathBuf]) -> Result<Stated> {
    let (overrides, mut reader) =
        (parse_overrides(&setup.overrides)?, Reader { overlay, files, stated: Stated::default() });
    let mut firmware = Node::load(setup.path(), overlay)?;
    // The compiler has accepted each override. One can fail here only if it reaches into a table that a calibration
    // adds, and it is then listed under its own key.
    let mut unapplied = Vec::new();
    for (setting, text) in overrides.iter().zip(&setup.overrides).filter(|(it, _)| it.within("chip").is_none()) {
        unapplied.extend(setting.apply(&mut firmware).err().map(|_| text));
    }
    for (key, node) in firmware.members() {
        if key == "chip" {
            let mut chip = reader.linked(node, SHIPPED_CHIPS)?;
            for (setting, text) in overrides.iter().zip(&setup.overrides) {
                unapplied.extend(setting.within("chip").and_then(|it| it.apply(&mut chip).err()).map(|_| text));
            }
            reader.add(key, &chip)?;
        } else {
            reader.add(key, node)?;
        }
    }
    let unapplied = unapplied.into_iter().filter_map(|text| text.split_once('='));
    reader.stated.values.extend(unapplied.map(|(key, value)| (key.trim().to_owned(), value.trim().into())));
    Ok(reader.stated)
}

struct Reader<'a> {
    overlay: &'a Overlay,
    files: &'a [PathBuf],
    stated: Stated,
}

impl Reader<'_> {
    /// The root of the file, or the built-in one among `shipped`, that `node` names.
    fn linked(&mut self, node: &Node, shipped: &[(&'static str, &'static str)]) -> Result<Node> {
        self.stated.built_in.extend(shipped.iter().find(|(name, _)| node.is_word(name)));
        Ok(node.linked(shipped, self.overlay)?)
    }

    /// The file or folder that `node` names, if it is one that is read.
    fn file(&self, node: &Node) -> Option<PathBuf> {
        let path = node.path().ok().filter(|_| node.text().is_ok_and(|text| text.contains(['/', '\\', '.'])))?;
        self.files.iter().any(|file| file.starts_with(&path)).then_some(path)
    }

    /// The root of the calibration that `node` names, if it does. A calibration names no other.
    fn calibration(&self, key: &str, node: &Node) -> Option<Node> {
        let is_place = ["calibration", "chip.calibration", "chip.corners."].iter().any(|it| key.starts_with(it));
        Node::load(&self.file(node).filter(|_| is_place && !key.contains(".settings."))?, self.overlay).ok()
    }

    fn add(&mut self, key: &str, node: &Node) -> Result<()> {
        let items = node.list().unwrap_or_default();
        if node.is_table() {
            node.members().try_for_each(|(name, member)| self.add(&format!("{key}.{name}"), member))
        } else if items.iter().any(|item| item.is_table() || self.file(item).is_some()) {
            items.iter().enumerate().try_for_each(|(place, item)| self.add(&format!("{key}.{place}"), item))
        } else if key == "camera.scene" {
            let scene = self.linked(node, SHIPPED_SCENES)?;
            self.add(key, &scene)
        } else if let Some(calibration) = self.calibration(key, node) {
            self.add(key, &calibration)
        } else {
            let value = if self.file(node).is_some() { json!({"file": node.text()?}) } else { shortened(plain(node)) };
            self.stated.values.insert(key.to_owned(), value);
            Ok(())
        }
    }
}

/// A value as JSON. Text keeps its unit.
fn plain(node: &Node) -> Value {
    if node.is_list() {
        node.list().unwrap_or_default().iter().map(plain).collect()
    } else if node.is_table() {
        Value::Object(node.members().map(|(name, member)| (name.to_owned(), plain(member))).collect())
    } else if let Ok(text) = node.text() {
        text.into()
    } else if let Ok(switch) = node.switch() {
        switch.into()
    } else if let Ok(whole) = node.integer(0..=u64::MAX) {
        whole.into()
    } else {
        node.any_quantity().ok().map(|number| number.value).into()
    }
}

fn shortened(value: Value) -> Value {
    let text = value.to_string();
    match value.as_array() {
        Some(items) if text.len() > LONGEST_LIST_BYTES => {
            format!("a list of {}, with the hash {}", items.len(), &sha256(text.as_bytes())[..16]).into()
        }
        _ => value,
    }
}

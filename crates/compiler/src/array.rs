//! Arrays of numbers, which a firmware gives as nested lists or names as a file.

use crate::data_file::DataFile;
use crate::document::{Node, Origin, Sign};
use crate::{Diagnostic, Dimension, Files, Problem, Result};

/// Finite numbers, with the last axis changing fastest.
#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
    pub origin: Origin,
}

impl Array {
    /// The items of a list have units of `dimension`. So may a file's header. Without one, its numbers are as held.
    pub fn read(node: &Node, dimension: Dimension, files: &dyn Files) -> Result<Self> {
        if !node.is_list() {
            return Self::of_file(DataFile::load(node, files)?, node, dimension);
        }
        let firsts = std::iter::successors(Some(node), |node| node.is_list().then(|| node.list().ok()?.first())?);
        let shape =
            firsts.filter(|node| node.is_list()).map(|node| Ok(node.list()?.len())).collect::<Result<Vec<_>>>()?;
        let mut values = Vec::new();
        flatten(node, &shape, dimension, &mut values)?;
        Ok(Self { shape, values, origin: node.origin().clone() })
    }

    /// The numbers of the file that `node` names.
    pub fn of_file(file: DataFile, node: &Node, dimension: Dimension) -> Result<Self> {
        let named = file.table.header.as_ref().map_or(0, |_| file.table.columns());
        let units = (0..named).map(|column| file.in_held_unit(column, dimension)).collect::<Result<Vec<_>>>()?;
        let mut values = file.table.values;
        values.iter_mut().zip(units.iter().cycle()).for_each(|(value, held)| *value = held(*value));
        Ok(Self { shape: file.table.shape, values, origin: node.origin().clone() })
    }

    pub fn shape_error(&self, allowed: String, remedy: &str) -> Diagnostic {
        let found = format!("`{}` has the shape {:?}", self.origin.key(), self.shape);
        self.origin.error(Problem::WrongShape, found, allowed, remedy)
    }
}

fn flatten(node: &Node, shape: &[usize], dimension: Dimension, values: &mut Vec<f64>) -> Result<()> {
    let Some((&length, inner)) = shape.split_first() else {
        values.push(node.quantity(dimension, Sign::Any)?);
        return Ok(());
    };
    let items = node.list_of(length, "as many as the first of its kind")?;
    items.iter().try_for_each(|item| flatten(item, inner, dimension, values))
}

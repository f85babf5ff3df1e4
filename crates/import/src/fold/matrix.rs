//! Sparse matrices, and the limits on multiplying them out.

/// What folding one network may still use. A small file can describe a network of any size.
pub(crate) struct Budget {
    entries: usize,
    products: usize,
}

/// The budget is spent.
pub(crate) struct TooLarge;

impl Budget {
    /// The most weights, rows and neurons that are made along the way.
    pub const ENTRIES: usize = 1 << 26;

    pub fn new() -> Self {
        Self { entries: Self::ENTRIES, products: 1 << 30 }
    }

    pub fn hold(&mut self, entries: usize) -> Result<(), TooLarge> {
        self.entries = self.entries.checked_sub(entries).ok_or(TooLarge)?;
        Ok(())
    }

    pub fn multiply(&mut self, products: usize) -> Result<(), TooLarge> {
        self.products = self.products.checked_sub(products).ok_or(TooLarge)?;
        Ok(())
    }
}

/// A matrix with a row for each output and a column for each input. It holds no zeros.
#[derive(Clone, Debug)]
pub(crate) struct Matrix {
    pub width: usize,
    /// Where each row starts in `columns` and `values`, and where the last one ends.
    starts: Vec<usize>,
    columns: Vec<u32>,
    pub values: Vec<f64>,
}

impl Matrix {
    /// The matrix whose rows `row` gives, as pairs of column and value with no column twice.
    pub fn build<R: IntoIterator<Item = (usize, f64)>>(
        [height, width]: [usize; 2],
        budget: &mut Budget,
        mut row: impl FnMut(usize) -> R,
    ) -> Result<Self, TooLarge> {
        budget.hold(height)?;
        let mut matrix = Self { width, starts: vec![0], columns: Vec::new(), values: Vec::new() };
        for output in 0..height {
            for (column, value) in row(output) {
                budget.multiply(1)?;
                if value != 0.0 {
                    budget.hold(1)?;
                    matrix.columns.push(column as u32);
                    matrix.values.push(value);
                }
            }
            matrix.starts.push(matrix.values.len());
        }
        Ok(matrix)
    }

    pub fn diagonal(values: &[f64], budget: &mut Budget) -> Result<Self, TooLarge> {
        Self::build([values.len(); 2], budget, |row| [(row, values[row])])
    }

    pub fn height(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + use<'_> {
        (self.starts[row]..self.starts[row + 1]).map(|place| (self.columns[place] as usize, self.values[place]))
    }

    /// The row and column of each of [`Self::values`].
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.height()).flat_map(|row| self.row(row).map(move |(column, _)| (row, column)))
    }

    /// This matrix applied after `first`.
    pub fn after(&self, first: &Self, budget: &mut Budget) -> Result<Self, TooLarge> {
        let length = |&middle: &u32| first.starts[middle as usize + 1] - first.starts[middle as usize];
        budget.multiply(self.columns.iter().map(length).sum())?;
        let mut sums = RowSums::new(first.width);
        Self::build([self.height(), first.width], budget, |row| {
            let scaled = |(middle, factor)| first.row(middle).map(move |(column, value)| (column, factor * value));
            sums.of(self.row(row).flat_map(scaled))
        })
    }

    pub fn plus(&self, other: &Self, budget: &mut Budget) -> Result<Self, TooLarge> {
        let mut sums = RowSums::new(self.width);
        Self::build([self.height(), self.width], budget, |row| sums.of(self.row(row).chain(other.row(row))))
    }
}

/// Adds up one row's terms, column by column.
struct RowSums(Vec<Option<f64>>);

impl RowSums {
    fn new(width: usize) -> Self {
        Self(vec![None; width])
    }

    fn of(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> Vec<(usize, f64)> {
        let mut columns = Vec::new();
        for (column, value) in terms {
            if self.0[column].is_none() {
                columns.push(column);
            }
            *self.0[column].get_or_insert(0.0) += value;
        }
        columns.into_iter().filter_map(|column| Some((column, self.0[column].take()?))).collect()
    }
}

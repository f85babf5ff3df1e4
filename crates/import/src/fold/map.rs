//! A linear map from one layer's spikes to some node's values, in the most compact form that it still has.

use std::borrow::Cow;

use super::convolution::Convolution;
use super::matrix::{Budget, Matrix, TooLarge};

#[derive(Clone, Debug)]
pub(crate) enum Map {
    /// So many values, unchanged.
    Identity(usize),
    Convolution(Convolution),
    Matrix(Matrix),
}

impl Map {
    pub fn matrix(&self, budget: &mut Budget) -> Result<Cow<'_, Matrix>, TooLarge> {
        Ok(match self {
            Self::Identity(size) => Cow::Owned(Matrix::build([*size; 2], budget, |row| [(row, 1.0)])?),
            Self::Convolution(convolution) => Cow::Owned(convolution.to_matrix(budget)?),
            Self::Matrix(matrix) => Cow::Borrowed(matrix),
        })
    }

    /// Its weights: a convolution's kernel, or a matrix's entries.
    pub fn weights(&self) -> &[f64] {
        match self {
            Self::Identity(_) => &[1.0],
            Self::Convolution(convolution) => &convolution.kernel,
            Self::Matrix(matrix) => &matrix.values,
        }
    }

    pub fn copy(&self, budget: &mut Budget) -> Result<Self, TooLarge> {
        budget.hold(self.weights().len() + if let Self::Matrix(matrix) = self { matrix.height() } else { 0 })?;
        Ok(self.clone())
    }

    /// This map, and then `next`.
    pub fn then(&self, next: &Self, budget: &mut Budget) -> Result<Self, TooLarge> {
        match (self, next) {
            (Self::Identity(_), other) | (other, Self::Identity(_)) => other.copy(budget),
            (Self::Convolution(first), Self::Convolution(next)) if let Some(both) = first.then(next, budget) => {
                Ok(Self::Convolution(both))
            }
            _ => Ok(Self::Matrix(next.matrix(budget)?.after(&*self.matrix(budget)?, budget)?)),
        }
    }

    /// This map with each output multiplied by its factor.
    pub fn scaled(&self, factors: &[f64], budget: &mut Budget) -> Result<Self, TooLarge> {
        match self {
            Self::Identity(_) => Ok(Self::Matrix(Matrix::diagonal(factors, budget)?)),
            Self::Convolution(convolution) if let Some(scaled) = convolution.scaled(factors) => {
                budget.hold(scaled.kernel.len()).map(|()| Self::Convolution(scaled))
            }
            _ => {
                let matrix = self.matrix(budget)?;
                let row = |row| matrix.row(row).map(move |(column, value)| (column, value * factors[row]));
                Ok(Self::Matrix(Matrix::build([factors.len(), matrix.width], budget, row)?))
            }
        }
    }

    pub fn plus(&self, other: &Self, budget: &mut Budget) -> Result<Self, TooLarge> {
        Ok(Self::Matrix(self.matrix(budget)?.plus(&*other.matrix(budget)?, budget)?))
    }
}

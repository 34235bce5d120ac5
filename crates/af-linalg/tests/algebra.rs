//! Decompositions and whitening, checked by their defining equations.

use af_linalg::*;

fn noise(rows: usize, cols: usize, seed: u64) -> Matrix {
    let mut random = Random::new(seed);
    Matrix::from_fn(rows, cols, |_, _| random.normal())
}

fn assert_close(a: &Matrix, b: &Matrix) {
    assert_eq!((a.rows(), a.cols()), (b.rows(), b.cols()));
    assert!(a.as_slice().iter().zip(b.as_slice()).all(|(x, y)| (x - y).abs() < 1e-8));
}

#[test]
fn whitened_data_is_white() {
    for (seed, channels) in (0..).zip([1, 2, 8, 20]) {
        let mixing = noise(channels, channels, seed);
        let x = mixing.view().mul(noise(channels, 500, seed + 9).view()).unwrap();
        let white = Whitening::fit(x.view(), Rank::Numerical).unwrap().apply(x.view()).unwrap();
        assert_close(&covariance(white.view()), &Matrix::identity(channels));
    }
}

#[test]
fn the_rounding_step_reveals_the_rank() {
    let mut x = noise(12, 8, 1).view().mul(noise(8, 2000, 2).view()).unwrap();
    x.as_mut_slice().iter_mut().for_each(|value| *value = (*value / 0.005).round() * 0.005);
    let rank = |rank| Whitening::fit(x.view(), rank).unwrap().rank();
    assert_eq!([Rank::Numerical, Rank::AboveStep(0.005), Rank::AtMost(3)].map(rank), [12, 8, 3]);
}

#[test]
fn generalized_eigenvectors_diagonalise_both_matrices() {
    let (a, b) = (gram(noise(5, 9, 1).view()), gram(noise(5, 20, 2).view()));
    let eigen = generalized_eigen(a.view(), b.view()).unwrap();
    let v = eigen.vectors.view();
    let rotated = |m: &Matrix| v.mul(m.view()).unwrap().view().mul_transposed(v).unwrap();
    assert_close(&rotated(&b), &Matrix::identity(5));
    let diagonal = Matrix::from_fn(5, 5, |i, j| if i == j { eigen.values[i] } else { 0.0 });
    assert_close(&rotated(&a), &diagonal);
    assert!(eigen.values.is_sorted_by(|a, b| a >= b));
}

#[test]
fn solves_invert() {
    let a = noise(6, 6, 3);
    assert_close(&inverse(a.view()).unwrap().view().mul(a.view()).unwrap(), &Matrix::identity(6));
    let positive = gram(a.view());
    let inverse = Cholesky::new(positive.view()).unwrap().inverse();
    assert_close(&inverse.view().mul(positive.view()).unwrap(), &Matrix::identity(6));
    let x = noise(6, 50, 4);
    let mixed = a.view().mul(x.view()).unwrap();
    let part = least_squares(mixed.view().columns(5..40), x.view().columns(5..40)).unwrap();
    assert_close(&part, &a);
}

#[test]
fn a_factor_of_the_upper_triangle_solves_for_one_column_or_many() {
    // Large enough for faer to work in blocks.
    let positive = gram(noise(150, 300, 5).view());
    let upper = Matrix::from_fn(150, 150, |i, j| if i <= j { positive[(i, j)] } else { f64::NAN });
    let factor = Cholesky::of_upper(upper).unwrap();
    for columns in [1, 3] {
        let right = noise(150, columns, 6);
        assert_close(
            &positive.view().mul(factor.solve(right.view()).unwrap().view()).unwrap(),
            &right,
        );
    }
    let broken = Matrix::from_vec(2, 2, vec![1.0, f64::NAN, 0.0, 1.0]).unwrap();
    assert!(Cholesky::of_upper(broken).is_err() && Cholesky::of_upper(noise(2, 3, 7)).is_err());
}

#[test]
fn bad_input_is_an_error() {
    let zeros = Matrix::zeros(2, 3);
    assert_eq!(zeros.view().mul(zeros.view()), Err(Error::Shape { expected: 3, actual: 2 }));
    assert_eq!(Whitening::fit(zeros.view(), Rank::Numerical).err(), Some(Error::Constant));
    assert_eq!(
        Whitening::fit(Matrix::default().view(), Rank::Numerical).err(),
        Some(Error::Constant)
    );
    assert_eq!(inverse(Matrix::zeros(2, 2).view()), Err(Error::Singular));
    assert_eq!(svd(View::from_row(&[f64::NAN])).err(), Some(Error::NotFinite));
}

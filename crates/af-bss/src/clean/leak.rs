use af_dsp::Resampler;
use af_linalg::{Matrix, View, kernels, least_squares, project};

use crate::Result;
use crate::white::LEARNING_FS_HZ;

/// The order of the linear prediction.
const ORDER: usize = 6;

/// A source less what the others leak into it.
///
/// ICA cannot part motion that is nearly Gaussian from noise and f-waves, which its removal would
/// then spread over the leads. They differ in spectrum: once linear prediction has flattened the
/// source's, a regression finds the leak where the motion is weak.
pub(super) fn without_leak(source: &[f64], others: View<'_>, fs: f64) -> Result<Vec<f64>> {
    let less = |x: &[f64], leak: &[f64], others: View<'_>| -> Result<Vec<f64>> {
        let mut rest = x.to_vec();
        kernels::add_scaled(&mut rest, -1.0, &project(leak, others)?);
        Ok(rest)
    };
    let slow = Resampler::new(1, ((fs / LEARNING_FS_HZ) as usize).max(1))?;
    let (mut target, mut regressors) = (slow.apply(View::from_row(source)), slow.apply(others));
    target.center_rows();
    regressors.center_rows();
    let (length, mut leak) = (target.cols() - ORDER, vec![0.0; others.rows()]);
    for _ in 0..3 {
        let rest = less(target.row(0), &leak, regressors.view())?;
        let past = Matrix::from_fn(ORDER, length, |lag, t| rest[t + lag]);
        let Ok(predictor) = least_squares(View::from_row(&rest[ORDER..]), past.view()) else {
            break;
        };
        let [target, regressors] = [&target, &regressors].map(|x| {
            let error =
                |row, t| x[(row, t + ORDER)] - kernels::dot(predictor.row(0), &x.row(row)[t..]);
            Matrix::from_fn(x.rows(), length, error)
        });
        let Ok(fit) = least_squares(target.view(), regressors.view()) else { break };
        leak = fit.into_vec();
    }
    less(source, &leak, others)
}

//! The true curves and surfaces. Their radii of curvature are about one, before they are scaled.

use crate::Vector;
use nalgebra::Matrix3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Sphere,
    Cylinder,
    Saddle,
    Circle,
    /// A plane curve with a point of inflection.
    Cubic,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Surface {
    pub form: Form,
    /// A rotation, times the unit of length.
    pub frame: Matrix3<f64>,
}

impl Form {
    pub fn space_dim(self) -> usize {
        2 + usize::from(!matches!(self, Self::Circle | Self::Cubic))
    }
}

impl Surface {
    /// The point with the parameters p and q and the height d, and its derivatives. A curve has no q.
    pub fn at(&self, parameters: &Vector) -> (Vector, Matrix3<f64>) {
        let ([p, q, d], v) = ((*parameters).into(), Vector::new);
        let (point, columns) = match self.form {
            Form::Sphere => {
                let inverse = v(p, q, 1.0).norm().recip();
                let n = v(p, q, 1.0) * inverse;
                let along = |c: usize| (Vector::ith(c, 1.0) - n * n[c]) * ((1.0 + d) * inverse);
                (n * (1.0 + d), [along(0), along(1), n])
            }
            Form::Cylinder => {
                let (sin, cos) = p.sin_cos();
                let (n, along) = (v(sin, 0.0, cos), v(cos, 0.0, -sin) * (1.0 + d));
                (n * (1.0 + d) + v(0.0, q, 0.0), [along, Vector::y(), n])
            }
            Form::Saddle => (
                v(p, q, (0.5 + 0.15 * q) * p * p - 0.35 * q * q + d),
                [
                    v(1.0, 0.0, (1.0 + 0.3 * q) * p),
                    v(0.0, 1.0, 0.15 * p * p - 0.7 * q),
                    Vector::z(),
                ],
            ),
            Form::Circle => {
                let (sin, cos) = p.sin_cos();
                let (n, along) = (v(sin, cos, 0.0), v(cos, -sin, 0.0) * (1.0 + d));
                (n * (1.0 + d), [along, Vector::zeros(), n])
            }
            Form::Cubic => (
                v(p, (0.4 - 0.3 * p) * p * p + d, 0.0),
                [
                    v(1.0, (0.8 - 0.9 * p) * p, 0.0),
                    Vector::zeros(),
                    Vector::y(),
                ],
            ),
        };
        (
            self.frame * point,
            self.frame * Matrix3::from_columns(&columns),
        )
    }
}

#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

namespace stationkeep {

/// Unaligned, so that a message is a packed run of 8-byte words on every processor.
template <int Size>
using Vector = Eigen::Matrix<double, Size, 1, Eigen::DontAlign>;
using Vector3 = Vector<3>;
using Matrix3 = Eigen::Matrix3d;

[[nodiscard]] constexpr double squared(double value) {
  return value * value;
}

/// The same direction, with a norm of at most `most`.
[[nodiscard]] inline Vector3 within_norm(const Vector3& v, double most) {
  const double norm = v.norm();
  return norm > most ? Vector3((most / norm) * v) : v;
}

/// The matrix [v x], for which [v x] w = v x w.
[[nodiscard]] inline Matrix3 cross_matrix(const Vector3& v) {
  Matrix3 matrix;
  matrix << 0.0, -v.z(), v.y(), v.z(), 0.0, -v.x(), -v.y(), v.x(), 0.0;
  return matrix;
}

}  // namespace stationkeep

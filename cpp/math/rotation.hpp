#pragma once

#include <cmath>
#include <numbers>

#include "math/vector.hpp"

namespace stationkeep {

using Quaternion = Eigen::Quaterniond;

inline constexpr double kPi = std::numbers::pi;

/// The same angle in [-pi, pi].
[[nodiscard]] inline double wrap_angle(double angle_rad) {
  return angle_rad - 2.0 * kPi * std::nearbyint(angle_rad / (2.0 * kPi));
}

/// Messages hold quaternions scalar first; Eigen stores them scalar last.
[[nodiscard]] inline Quaternion from_scalar_first(const Vector<4>& q) {
  return {q[0], q[1], q[2], q[3]};
}

[[nodiscard]] inline Vector<4> to_scalar_first(const Quaternion& q) {
  return {q.w(), q.x(), q.y(), q.z()};
}

/// q_new_from_old for axes that turn through a rotation vector.
[[nodiscard]] inline Quaternion turn_axes(const Vector3& rotation_rad) {
  // A gyro's sample is a small turn, for which three terms of each series are exact to rounding.
  const double square = 0.25 * rotation_rad.squaredNorm();
  double cosine = 1.0 + square * (square * (1.0 / 24.0) - 0.5);
  double sine_ratio = 1.0 + square * (square * (1.0 / 120.0) - 1.0 / 6.0);
  if (square > 2.5e-5) {
    const double half = std::sqrt(square);
    cosine = std::cos(half);
    sine_ratio = std::sin(half) / half;
  }
  const Vector3 vector = (-0.5 * sine_ratio) * rotation_rad;
  return {cosine, vector.x(), vector.y(), vector.z()};
}

/// The rotation vector of the shorter turn from the old axes to the new: undoes `turn_axes`.
[[nodiscard]] inline Vector3 turn_of(const Quaternion& q_new_from_old) {
  const double sine = q_new_from_old.vec().norm();
  if (sine == 0.0) return Vector3::Zero();
  const double angle = 2.0 * std::atan2(sine, std::abs(q_new_from_old.w()));
  return (-std::copysign(angle, q_new_from_old.w()) / sine) * q_new_from_old.vec();
}

}  // namespace stationkeep

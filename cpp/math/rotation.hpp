#pragma once

#include <algorithm>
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

/// The rotation vector of the shortest turn from one unit vector to another.
[[nodiscard]] inline Vector3 shortest_turn(const Vector3& from, const Vector3& to) {
  const Vector3 axis = from.cross(to);
  const double angle = std::atan2(axis.norm(), from.dot(to));
  return angle *
         (axis.norm() > 1e-12 ? Vector3(axis.normalized()) : Vector3(from.unitOrthogonal()));
}

/// Near 0 and half a turn it is good to only 1e-8 rad.
[[nodiscard]] inline double angle_between_units(const Vector3& a, const Vector3& b) {
  return std::acos(std::clamp(a.dot(b), -1.0, 1.0));
}

}  // namespace stationkeep

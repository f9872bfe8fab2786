/// \file
/// Vectors and frames together with their first two derivatives in time.
#pragma once

#include "math/rotation.hpp"

namespace stationkeep {

struct MovingVector {
  Vector3 value = Vector3::Zero();
  Vector3 rate = Vector3::Zero();
  Vector3 acceleration = Vector3::Zero();
};

[[nodiscard]] inline MovingVector operator-(const MovingVector& a, const MovingVector& b) {
  return {a.value - b.value, a.rate - b.rate, a.acceleration - b.acceleration};
}

[[nodiscard]] MovingVector cross(const MovingVector& a, const MovingVector& b);
/// Of a vector that is not zero.
[[nodiscard]] MovingVector unit(const MovingVector& v);

/// The rate and the acceleration are in inertial axes.
struct MovingFrame {
  Quaternion q_inertial_from_body = Quaternion::Identity();
  Vector3 rate_rad_s = Vector3::Zero();
  Vector3 acceleration_rad_s2 = Vector3::Zero();

  /// Moves on with the acceleration held.
  void advance(double interval_s);
  /// The shorter turn onto another attitude, as a rotation vector in inertial axes.
  [[nodiscard]] Vector3 turn_to(const Quaternion& q_inertial_from_other) const {
    return turn_of(q_inertial_from_body * q_inertial_from_other.conjugate());
  }
};

/// The attitude after a turn through a rotation vector in inertial axes.
[[nodiscard]] inline Quaternion turned(const Quaternion& q_inertial_from_body,
                                       const Vector3& turn_rad) {
  return (turn_axes(-turn_rad) * q_inertial_from_body).normalized();
}

struct SlewLimits {
  double rate_rad_s = 0.0;
  double acceleration_rad_s2 = 0.0;
};

/// The rate at which to close an angle, so that braking within `acceleration_rad_s2` ends on it.
/// Near zero it is linear, with a time constant of three steps.
[[nodiscard]] double closing_rate(double angle_rad, double acceleration_rad_s2, double step_s);

}  // namespace stationkeep

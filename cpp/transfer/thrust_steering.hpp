#pragma once

#include "astro/earth.hpp"
#include "math/rotation.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The same axes after the shortest turn that brings the body's `force` onto `direction`. That
/// leaves the roll about the force alone.
[[nodiscard]] Quaternion turned_to(const Quaternion& q_body_from_frame, const Vector3& force,
                                   const Vector3& direction);

/// Turns an attitude target towards the wanted direction of thrust, slowly enough for a real body
/// to follow. The target starts in the Frenet frame, and stays as near to that as the thrust lets
/// it.
class ThrustSteering {
 public:
  struct Limits {
    double max_rate_rad_s = 0.0;
    double time_constant_s = 1.0;
  };

  /// `force` is in body axes, and `direction` in those of the orbit's position and velocity.
  [[nodiscard]] AttitudeTarget update(const Limits& limits, const Cartesian& orbit,
                                      const Vector3& force, const Vector3& direction,
                                      double interval_s);

 private:
  Quaternion q_target_from_frenet_ = Quaternion::Identity();
  Vector3 rate_rad_s_ = Vector3::Zero();
};

}  // namespace stationkeep

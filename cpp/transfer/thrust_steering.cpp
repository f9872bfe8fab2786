#include "transfer/thrust_steering.hpp"

#include "astro/orbit_frames.hpp"

namespace stationkeep {

Quaternion turned_to(const Quaternion& q_body_from_frame, const Vector3& force,
                     const Vector3& direction) {
  const Vector3 turn = shortest_turn(force, q_body_from_frame * direction);
  return (turn_axes(turn) * q_body_from_frame).normalized();
}

// A critically damped loop of the second order, whose rate is limited.
AttitudeTarget ThrustSteering::update(const Limits& limits, const Cartesian& orbit,
                                      const Vector3& force, const Vector3& direction,
                                      double interval_s) {
  constexpr double kFarCosine = -0.5;
  q_target_from_frenet_ =
      (turn_axes(interval_s * rate_rad_s_) * q_target_from_frenet_).normalized();
  const AttitudeTarget frenet = frenet_target(orbit);
  const Quaternion q_frenet_from_inertial = from_scalar_first(frenet.q_target_from_inertial);
  const Vector3 local = q_frenet_from_inertial * direction;
  // Near the opposite direction, the shortest turn from the Frenet frame swings about wildly.
  const Quaternion from =
      force.dot(local) > kFarCosine ? Quaternion::Identity() : q_target_from_frenet_;
  const Vector3 error = turn_of(turned_to(from, force, local) * q_target_from_frenet_.conjugate());
  const double lag_s = std::max(limits.time_constant_s, interval_s);
  const double speed = std::min(error.norm() / (4.0 * lag_s), limits.max_rate_rad_s);
  rate_rad_s_ += (interval_s / lag_s) * (speed * error.normalized() - rate_rad_s_);
  return {to_scalar_first(q_target_from_frenet_ * q_frenet_from_inertial),
          q_target_from_frenet_ * frenet.rate_rad_s + rate_rad_s_};
}

}  // namespace stationkeep

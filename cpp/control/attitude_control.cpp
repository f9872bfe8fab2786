#include "control/attitude_control.hpp"

#include "math/rotation.hpp"

namespace stationkeep {
namespace {

/// The target carried on at its own rate, for guidance that runs slower than control.
AttitudeTarget carried_to(Time time, const Stamped<AttitudeTarget>& target) {
  const Quaternion turn = turn_axes(to_seconds(time - target.time_ns) * target.rate_rad_s);
  return {to_scalar_first(turn * from_scalar_first(target.q_target_from_inertial)),
          target.rate_rad_s};
}

}  // namespace

Vector3 pd_torque(const Vector3& angle_gain, const Vector3& rate_gain,
                  const AttitudeEstimate& estimate, const AttitudeTarget& target) {
  const Quaternion q_target_from_body =
      from_scalar_first(target.q_target_from_inertial) *
      from_scalar_first(estimate.q_body_from_inertial).conjugate();
  const Vector3 rate_error =
      q_target_from_body.conjugate() * target.rate_rad_s - estimate.rate_rad_s;
  return angle_gain.cwiseProduct(turn_of(q_target_from_body)) + rate_gain.cwiseProduct(rate_error);
}

void AttitudeControlTask::step(Time now) {
  const auto& p = params();
  const auto* estimate = estimate_.fresh(now, p.max_age_s);
  const auto* target = target_.fresh(now, p.max_age_s);
  if (estimate == nullptr || target == nullptr) return;  // The wheel manager times out to zero.
  Vector3 torque = pd_torque(p.angle_gain_N_m_rad, p.rate_gain_N_m_s_rad, *estimate,
                             carried_to(estimate->time_ns, *target));
  if (const auto* wheels = wheels_.fresh(now, p.max_age_s)) {
    torque += estimate->rate_rad_s.cross(wheels->momentum_N_m_s);
  }
  if (const auto* rods = rods_.fresh(now, p.max_age_s)) torque -= rods->expected_torque_N_m;
  request_.publish(now, {torque});
}

}  // namespace stationkeep

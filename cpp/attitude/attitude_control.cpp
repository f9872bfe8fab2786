#include "attitude/attitude_control.hpp"

namespace stationkeep {

Vector3 pd_torque(const Vector3& angle_gain, const Vector3& rate_gain,
                  const AttitudeEstimate& estimate, const AttitudeTarget& target,
                  double max_slew_rate_rad_s) {
  const Quaternion error = q_target_from_body(estimate, target);
  const Vector3 rate_error = error.conjugate() * target.rate_rad_s - estimate.rate_rad_s;
  Vector3 restoring = angle_gain.cwiseProduct(turn_of(error));
  // The rate at which the damping would balance that torque.
  const double slew_rate =
      (rate_gain.array() > 0.0).select(restoring.array() / rate_gain.array(), 0.0).matrix().norm();
  if (slew_rate > max_slew_rate_rad_s) restoring *= max_slew_rate_rad_s / slew_rate;
  return restoring + rate_gain.cwiseProduct(rate_error);
}

void AttitudeControlTask::step(Time now) {
  const auto& p = params();
  const Mode mode = mode_.current(now, p.max_age_s);
  Vector3 torque = Vector3::Zero();
  if (mode == Mode::detumble) {
    if (const auto* rate = rate_.fresh(now, p.max_age_s)) {
      torque = -p.rate_gain_N_m_s_rad.cwiseProduct(rate->rate_rad_s);
    }
  } else if (controls_attitude(mode)) {
    torque = pointing_torque(now);
  }
  request_.publish(now, {torque});
}

Vector3 AttitudeControlTask::pointing_torque(Time now) {
  const auto& p = params();
  const auto* estimate = estimate_.fresh(now, p.max_age_s);
  const auto* target = target_.fresh(now, p.max_age_s);
  if (estimate == nullptr || target == nullptr) return Vector3::Zero();
  Vector3 torque = pd_torque(p.angle_gain_N_m_rad, p.rate_gain_N_m_s_rad, *estimate,
                             carried_to(estimate->time_ns, *target), p.max_slew_rate_rad_s);
  if (const auto* wheels = wheels_.fresh(now, p.max_age_s)) {
    torque += estimate->rate_rad_s.cross(wheels->momentum_N_m_s);
  }
  if (const auto* magnetorquers = magnetorquers_.fresh(now, p.max_age_s))
    torque -= magnetorquers->expected_torque_N_m;
  return torque;
}

}  // namespace stationkeep

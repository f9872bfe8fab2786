#include "attitude/attitude_control.hpp"

#include "parts/inertia.hpp"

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

Refusal AttitudeControlTask::start(Time /*now*/) {
  if (!acceleration_.is_connected()) return {};
  return read_inertia(params().inertia_kg_m2.values, inertia_);
}

void AttitudeControlTask::step(Time now) {
  const auto& p = params();
  const Mode mode = mode_.current(now, p.max_age_s);
  Vector3 torque = Vector3::Zero();
  if (mode != Mode::acquire && mode != Mode::mission) integral_N_m_.setZero();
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
  const AttitudeTarget carried = carried_to(estimate->time_ns, *target);
  Vector3 torque = pd_torque(p.angle_gain_N_m_rad, p.rate_gain_N_m_s_rad, *estimate, carried,
                             p.max_slew_rate_rad_s);
  if (acceleration_.is_connected()) {
    torque += feed_forward(now, *estimate, q_target_from_body(*estimate, carried).conjugate());
  }
  if (!p.integral_gain_N_m_rad_s.isZero(0.0)) {
    integrate(turn_of(q_target_from_body(*estimate, carried)));
    torque += integral_N_m_;
  }
  if (const auto* wheels = wheels_.fresh(now, p.max_age_s)) {
    torque += estimate->rate_rad_s.cross(wheels->momentum_N_m_s);
  }
  if (const auto* magnetorquers = magnetorquers_.fresh(now, p.max_age_s))
    torque -= magnetorquers->expected_torque_N_m;
  return torque;
}

Vector3 AttitudeControlTask::feed_forward(Time now, const AttitudeEstimate& estimate,
                                          const Quaternion& q_body_from_target) {
  const auto& p = params();
  const auto* target = acceleration_.latest();
  const double max_age_s = std::max(acceleration_.writer_steps_s(1.0), period_s());
  if (target == nullptr || std::abs(to_seconds(now - target->time_ns)) > max_age_s)
    return Vector3::Zero();
  const Vector3 acceleration = q_body_from_target * target->acceleration_rad_s2;
  // A rate that lags would otherwise look like an error, and the angle would have to balance it.
  return inertia_ * acceleration + estimate.rate_rad_s.cross(inertia_ * estimate.rate_rad_s) -
         p.rate_lag_s * p.rate_gain_N_m_s_rad.cwiseProduct(acceleration);
}

// A larger error comes from a slew or from saturation, and would wind the integral up.
void AttitudeControlTask::integrate(const Vector3& error_rad) {
  constexpr double kLargestError = 0.035;  // rad
  const auto& p = params();
  if (!(error_rad.norm() < kLargestError)) return;
  const Vector3 most = kLargestError * p.angle_gain_N_m_rad;
  integral_N_m_ += period_s() * p.integral_gain_N_m_rad_s.cwiseProduct(error_rad);
  integral_N_m_ = integral_N_m_.cwiseMin(most).cwiseMax(-most);
}

}  // namespace stationkeep

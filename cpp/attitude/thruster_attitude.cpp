#include "attitude/thruster_attitude.hpp"

#include "parts/inertia.hpp"

namespace stationkeep {

Refusal ThrusterAttitudeTask::start(Time /*now*/) {
  if (auto refusal = read_inertia(params().inertia_kg_m2.values, inertia_)) return refusal;
  inverse_inertia_ = inertia_.inverse();
  return {};
}

const char* ThrusterAttitudeTask::tune() {
  if (params().bandwidth_rad_s * period_s() > 0.3) return "bandwidth_rad_s is above 0.3 / period_s";
  pole_ = std::exp(-params().observer_rad_s * period_s());
  return nullptr;
}

void ThrusterAttitudeTask::step(Time now) {
  const auto& p = params();
  const double step_s = period_s(), square = step_s * step_s;
  error_.advance(square * (inverse_inertia_ * torque_N_m_));
  const auto* fix = fix_.fresh(now, 0.5 * step_s);
  const auto* target = target_.fresh(now, p.max_target_age_s);
  if (target != nullptr) {
    const AttitudeTarget wanted = carried_to(now, *target);
    if (fix != nullptr) {
      const Vector3 error = turn_of(from_scalar_first(fix->q_body_from_inertial) *
                                    from_scalar_first(wanted.q_target_from_inertial).conjugate());
      if (!std::exchange(last_fix_, now)) error_.value = error;
      variance_rad2_ += (1.0 - pole_) * ((error - error_.value).cwiseAbs2() - variance_rad2_);
      error_.correct(error, pole_);
    }
    publish_estimate(now, wanted);
  }
  torque_N_m_ = torque(mode_.current(now, ModeInput::kUsualMaxAge));
  request_.publish(now, {torque_N_m_});
}

// The innovation bounds the observer's error. Without fixes, that grows as the parabola's terms do.
void ThrusterAttitudeTask::publish_estimate(Time now, const AttitudeTarget& target) {
  if (!last_fix_) return;
  const double age = params().observer_rad_s * to_seconds(now - *last_fix_);
  const Quaternion q_body_from_target = turn_axes(error_.value);
  AttitudeEstimate estimate;
  estimate.q_body_from_inertial =
      to_scalar_first(q_body_from_target * from_scalar_first(target.q_target_from_inertial));
  estimate.rate_rad_s = error_.slope / period_s() + q_body_from_target * target.rate_rad_s;
  estimate.attitude_sigma_rad = (1.0 + age + 0.5 * age * age) * variance_rad2_.cwiseSqrt();
  estimate_.publish(now, estimate);
}

Vector3 ThrusterAttitudeTask::torque(Mode mode) const {
  if (!controls_attitude(mode)) return Vector3::Zero();
  const auto& p = params();
  const double step_s = period_s(), w = p.bandwidth_rad_s;
  const double slew = mode == Mode::detumble ? 0.0 : p.max_slew_rate_rad_s;
  const Vector3 wanted_rate = (-0.5 * w * error_.value).cwiseMin(slew).cwiseMax(-slew);
  const Vector3 acceleration =
      2.0 * w * (wanted_rate - error_.slope / step_s) - error_.curvature / (step_s * step_s);
  return (inertia_ * acceleration).cwiseMin(p.max_torque_N_m).cwiseMax(-p.max_torque_N_m);
}

}  // namespace stationkeep

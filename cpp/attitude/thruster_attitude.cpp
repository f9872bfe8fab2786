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
  if (fix != nullptr && target != nullptr) {
    const Quaternion wanted = from_scalar_first(carried_to(now, *target).q_target_from_inertial);
    const Vector3 error =
        turn_of(from_scalar_first(fix->q_body_from_inertial) * wanted.conjugate());
    if (!std::exchange(has_started_, true)) error_.value = error;
    error_.correct(error, pole_);
  }
  const double w = p.bandwidth_rad_s, slew = p.max_slew_rate_rad_s;
  const Vector3 wanted_rate = (-0.5 * w * error_.value).cwiseMin(slew).cwiseMax(-slew);
  const Vector3 acceleration =
      2.0 * w * (wanted_rate - error_.slope / step_s) - error_.bend / square;
  torque_N_m_ = (inertia_ * acceleration).cwiseMin(p.max_torque_N_m).cwiseMax(-p.max_torque_N_m);
  request_.publish(now, {torque_N_m_});
}

}  // namespace stationkeep

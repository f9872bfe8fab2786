#include "actuators/wheel_manager.hpp"

#include <cmath>

namespace stationkeep {

PerActuator wheel_torques(const AxisAllocation& wheels, const Vector3& body_torque_N_m,
                          const PerActuator& momenta_N_m_s, const Table<1>& max_momenta_N_m_s,
                          double null_gain_per_s) {
  const PerActuator cancelling = momenta_N_m_s - wheels.share(wheels.sum(momenta_N_m_s));
  PerActuator torques =
      wheels.limited(wheels.share(-body_torque_N_m) - null_gain_per_s * cancelling);
  for (int wheel = 0; wheel < max_momenta_N_m_s.rows(); ++wheel) {
    const bool is_full = std::abs(momenta_N_m_s[wheel]) >= max_momenta_N_m_s[wheel];
    if (is_full && torques[wheel] * momenta_N_m_s[wheel] > 0.0) torques[wheel] = 0.0;
  }
  return torques;
}

Refusal WheelManagerTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = check_counts("wheel", {p.wheel_axes.rows(), p.wheel_inertias_kg_m2.rows(),
                                            p.wheel_max_momenta_N_m_s.rows()})) {
    return refusal;
  }
  return wheels_.configure("wheel", p.wheel_axes, p.wheel_max_torques_N_m);
}

void WheelManagerTask::step(Time now) {
  const auto& p = params();
  const auto* request = request_.fresh(now, p.max_age_s);
  const bool is_usable = request != nullptr && request->torque_N_m.allFinite();
  stale_.raise_at_onset(!is_usable && request_.latest() != nullptr, now);
  WheelCommand command;
  if (is_usable) {
    command.torque_N_m = wheel_torques(wheels_, request->torque_N_m, momenta(now),
                                       p.wheel_max_momenta_N_m_s, p.null_gain_per_s);
  }
  command_.publish(now, command);
}

PerActuator WheelManagerTask::momenta(Time now) const {
  PerActuator momenta = PerActuator::Zero();
  const auto* speeds = speeds_.fresh(now, params().max_age_s);
  if (speeds == nullptr) return momenta;
  for (int wheel = 0; wheel < params().wheel_axes.rows(); ++wheel) {
    const double speed = speeds->speed_rad_s[wheel];
    if (std::isfinite(speed)) momenta[wheel] = params().wheel_inertias_kg_m2[wheel] * speed;
  }
  return momenta;
}

}  // namespace stationkeep

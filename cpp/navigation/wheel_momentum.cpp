#include "navigation/wheel_momentum.hpp"

#include "parts/actuator_tables.hpp"

namespace stationkeep {

Refusal WheelMomentumTask::start(Time /*now*/) {
  return check_counts("wheel", {params().wheel_axes.rows(), params().wheel_inertias_kg_m2.rows()});
}

const char* WheelMomentumTask::tune() {
  speeds_.set_max_repeats(params().max_repeats);
  return nullptr;
}

void WheelMomentumTask::step(Time now) {
  const auto& p = params();
  const auto* speeds = speeds_.fresh(now, p.max_age_s);
  const auto* command = command_.latest();
  Time valid_at = now;
  // A repeated value may be the start of a freeze, and would wipe out the commands since.
  if (speeds != nullptr && (command == nullptr || speeds->speed_rad_s != last_speeds_rad_s_)) {
    last_speeds_rad_s_ = speeds->speed_rad_s;
    valid_at = speeds->time_ns;
    for (int wheel = 0; wheel < p.wheel_axes.rows(); ++wheel) {
      momenta_N_m_s_[wheel] = p.wheel_inertias_kg_m2[wheel] * speeds->speed_rad_s[wheel];
    }
  } else if (command != nullptr) {
    momenta_N_m_s_ += period_s() * command->torque_N_m;
  } else {
    return;
  }
  Vector3 momentum = Vector3::Zero();
  for (int wheel = 0; wheel < p.wheel_axes.rows(); ++wheel) {
    momentum += momenta_N_m_s_[wheel] * p.wheel_axes[wheel];
  }
  momentum_.publish(valid_at, {momentum});
}

}  // namespace stationkeep

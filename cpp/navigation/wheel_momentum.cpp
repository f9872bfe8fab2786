#include "navigation/wheel_momentum.hpp"

#include "actuators/layout.hpp"

namespace stationkeep {

Refusal WheelMomentumTask::start(Time /*now*/) {
  return check_counts("wheel", {params().wheel_axes.rows(), params().wheel_inertias_kg_m2.rows()});
}

void WheelMomentumTask::step(Time /*now*/) {
  const auto* speeds = speeds_.latest();
  if (speeds == nullptr) return;
  Vector3 momentum = Vector3::Zero();
  for (int wheel = 0; wheel < params().wheel_axes.rows(); ++wheel) {
    momentum += params().wheel_inertias_kg_m2[wheel] * speeds->speed_rad_s[wheel] *
                params().wheel_axes[wheel];
  }
  momentum_.publish(speeds->time_ns, {momentum});
}

}  // namespace stationkeep

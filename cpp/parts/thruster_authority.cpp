#include "parts/thruster_authority.hpp"

namespace stationkeep {

bool spans_positively(const Table<3>& torques, const ActuatorSet& chosen) {
  constexpr double kLeastSine = 0.01;
  Eigen::Matrix<double, 3, kMaxActuators> axes = decltype(axes)::Zero();
  for (int row = 0; row < torques.rows(); ++row) {
    if (chosen[static_cast<std::size_t>(row)]) axes.col(row) = torques[row].normalized();
  }
  bool has_plane = false;
  for (int first = 0; first < torques.rows(); ++first) {
    for (int second = 0; second < first; ++second) {
      const Vector3 normal = axes.col(first).cross(axes.col(second));
      if (normal.norm() < kLeastSine) continue;
      const PerActuator sines = axes.transpose().lazyProduct(normal.normalized());
      if (sines.maxCoeff() < kLeastSine || sines.minCoeff() > -kLeastSine) return false;
      has_plane = true;
    }
  }
  return has_plane;
}

void ThrusterAuthority::update(Time now, const Table<3>& levers_m, const Table<1>& thrusters) {
  const auto* health = health_.latest();
  const Integer healthy = health != nullptr ? health->healthy : -1;
  if (std::exchange(published_for_, healthy) == healthy) return;
  const ActuatorSet fitted = set_of(thrusters);
  const ActuatorSet left = fitted & ActuatorSet(static_cast<unsigned long long>(healthy));
  // A layout that never spanned three axes leaves the rest to other actuators, by design.
  const bool is_whole = left == fitted || spans_positively(levers_m, left);
  authority_.publish(now, {left.any(), left.any() && is_whole});
}

void ThrusterAuthority::withdraw(Time now) {
  published_for_.reset();
  authority_.publish(now, {});
}

}  // namespace stationkeep

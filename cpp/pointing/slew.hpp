#pragma once

#include <optional>

#include "pointing/moving.hpp"

namespace stationkeep {

/// A commanded attitude that closes on a moving goal about the eigenaxis, by way of at most one
/// fixed attitude. It never exceeds its limits, and it has the goal's motion once it is there.
struct Slew {
  MovingFrame command;
  std::optional<Quaternion> waypoint;
  /// The angle that is left, by way of the waypoint.
  double left_rad = 0.0;

  /// Chooses the acceleration for the next `step_s`.
  void steer(const MovingFrame& goal, const SlewLimits& limits, double step_s);
};

}  // namespace stationkeep

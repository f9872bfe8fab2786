#pragma once

#include <optional>

#include "pointing/moving.hpp"

namespace stationkeep {

/// What the wheels give in their weakest direction, and the spacecraft's whole momentum.
struct WheelRoom {
  double torque_N_m = 0.0;
  double capacity_N_m_s = 0.0;
  double momentum_N_m_s = 0.0;
};

/// The wheels must hold the spacecraft's own momentum and the slew's, and must also give the torque
/// that turns the first of those with the body. Neither limit falls below a tenth of the given one.
[[nodiscard]] SlewLimits within_wheels(SlewLimits limits, const WheelRoom& wheels,
                                       double most_moment_kg_m2);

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

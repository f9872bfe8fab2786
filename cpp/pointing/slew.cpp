#include "pointing/slew.hpp"

#include <algorithm>

namespace stationkeep {

SlewLimits within_wheels(SlewLimits limits, const WheelRoom& wheels, double most_moment_kg_m2) {
  const auto within = [](double allowed, double most) {
    return allowed > 0.1 * most ? std::min(allowed, most) : 0.1 * most;
  };
  const auto [torque, capacity, momentum] = wheels;
  const double by_momentum = (0.85 * capacity - momentum) / most_moment_kg_m2;
  limits.rate_rad_s =
      within(momentum > 0.0 ? std::min(by_momentum, 0.4 * torque / momentum) : by_momentum,
             limits.rate_rad_s);
  const double spare_N_m = 0.7 * torque - limits.rate_rad_s * momentum;
  limits.acceleration_rad_s2 = within(spare_N_m / most_moment_kg_m2, limits.acceleration_rad_s2);
  return limits;
}

void Slew::steer(const MovingFrame& goal, const SlewLimits& limits, double step_s) {
  constexpr double kWaypointRadius = 0.2;  // rad
  if (waypoint && command.turn_to(*waypoint).norm() < kWaypointRadius) waypoint.reset();
  const MovingFrame next = waypoint ? MovingFrame{*waypoint} : goal;
  const Vector3 error = command.turn_to(next.q_inertial_from_body);
  const double angle = error.norm();
  left_rad = angle + (waypoint ? next.turn_to(goal.q_inertial_from_body).norm() : 0.0);

  // The goal's own motion comes first, so that the turn towards it keeps its axis.
  const Vector3 carried =
      within_norm(next.rate_rad_s + step_s * next.acceleration_rad_s2, limits.rate_rad_s);
  const Vector3 axis = error.normalized();
  const double along = carried.dot(axis);
  const double room =
      std::sqrt(std::max(along * along + squared(limits.rate_rad_s) - carried.squaredNorm(), 0.0));
  const double closing = closing_rate(angle, limits.acceleration_rad_s2, step_s);
  const Vector3 rate = carried + std::min(closing, room - along) * axis;
  command.acceleration_rad_s2 =
      within_norm((rate - command.rate_rad_s) / step_s, limits.acceleration_rad_s2);
}

}  // namespace stationkeep

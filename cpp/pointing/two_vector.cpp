#include "pointing/two_vector.hpp"

#include <algorithm>

namespace stationkeep {
namespace {

/// The attitude after the shortest turn that puts a body axis along an inertial direction.
Quaternion aligned(const Quaternion& q_inertial_from_body, const Vector3& axis,
                   const Vector3& direction) {
  return turned(q_inertial_from_body, shortest_turn(q_inertial_from_body * axis, direction));
}

/// What it costs to roll through a soft cone, as an error of the second axis.
double crossing_cost_rad(const Aim& aim) {
  return aim.is_steady ? 100.0 : 1.0;
}

}  // namespace

std::optional<Roll> roll_towards(const MovingVector& first, const MovingVector& second,
                                 const Vector3& axis) {
  constexpr double kLeastSine = 0.005;
  const MovingVector normal = cross(first, second);
  if (normal.value.norm() < kLeastSine) return {};
  const MovingVector third = unit(normal), across = cross(third, first);
  return Roll{-std::atan2(axis.dot(third.value), axis.dot(across.value)),
              -third.rate.dot(across.value),
              -third.acceleration.dot(across.value) - third.rate.dot(across.rate)};
}

Roll TwoVectorFrame::wanted_roll(const Aim& aim, const MovingVector& first, const Sky& sky) const {
  if (aim.second.kind == Target::Kind::none) return {};
  const Vector3 axis = frame_.q_inertial_from_body * aim.second_axis;
  return roll_towards(first, aim.second.direction(sky), axis).value_or(Roll{});
}

void TwoVectorFrame::start(const Quaternion& q_inertial_from_body, std::optional<double> roll_rad,
                           const Aim& aim, const Sky& sky, const KeepOut& cones) {
  const MovingVector first = aim.direction(sky);
  Quaternion& attitude = frame_.q_inertial_from_body;
  attitude = aligned(q_inertial_from_body, aim.axis, first.value);
  attitude =
      turned(attitude, roll_rad.value_or(wanted_roll(aim, first, sky).angle_rad) * first.value);
  const double wanted = wanted_roll(aim, first, sky).angle_rad;
  const KeepOut::Arcs arcs = cones.arcs(attitude, first.value, sky);
  const double chosen = arcs.nearest_free(wanted, crossing_cost_rad(aim));
  attitude = turned(attitude, chosen * first.value);
  roll_error_rad_ = aim.second.kind == Target::Kind::none ? 0.0 : wrap_angle(wanted - chosen);
  has_room_ = arcs.has_room();
  roll_rate_rad_s_ = roll_acceleration_rad_s2_ = chosen_rad_ = 0.0;
  set_motion(first);
}

void TwoVectorFrame::advance(const Aim& aim, const Sky& sky, const KeepOut& cones,
                             const SlewLimits& limits, double elapsed_s, double step_s) {
  const MovingVector first = aim.direction(sky);
  const double rolled =
      elapsed_s * (roll_rate_rad_s_ + 0.5 * elapsed_s * roll_acceleration_rad_s2_);
  roll_rate_rad_s_ += elapsed_s * roll_acceleration_rad_s2_;
  Quaternion& attitude = frame_.q_inertial_from_body;
  attitude = turned(aligned(attitude, aim.axis, first.value), rolled * first.value);

  Roll goal = wanted_roll(aim, first, sky);
  roll_error_rad_ = goal.angle_rad;
  const KeepOut::Arcs arcs = cones.arcs(attitude, first.value, sky);
  has_room_ = arcs.has_room();
  if (const double free = arcs.nearest_free(goal.angle_rad, crossing_cost_rad(aim));
      free != goal.angle_rad) {
    // The roll follows the edge of a cone. A faster change is a jump to another edge.
    const double moved = free + rolled - chosen_rad_;
    const bool is_followed = std::abs(moved) < limits.rate_rad_s * elapsed_s;
    goal = {free, is_followed ? moved / elapsed_s : 0.0};
  }
  chosen_rad_ = goal.angle_rad;

  // The slew that follows this frame needs some rate and acceleration of its own. A brisk roll
  // also disturbs the first axis, wherever the inertia is not as designed.
  const double most_rate = std::min(
      std::sqrt(std::max(squared(0.95 * limits.rate_rad_s) - first.rate.squaredNorm(), 0.0)),
      (aim.is_steady ? 0.3 : 1.0) * limits.rate_rad_s);
  const double most_acceleration = (aim.is_steady ? 0.15 : 0.6) * limits.acceleration_rad_s2;
  const double next_rate = goal.rate_rad_s + step_s * goal.acceleration_rad_s2 +
                           closing_rate(goal.angle_rad, most_acceleration, step_s);
  roll_acceleration_rad_s2_ =
      std::clamp((std::clamp(next_rate, -most_rate, most_rate) - roll_rate_rad_s_) / step_s,
                 -most_acceleration, most_acceleration);
  set_motion(first);
}

void TwoVectorFrame::set_motion(const MovingVector& first) {
  frame_.rate_rad_s = first.value.cross(first.rate) + roll_rate_rad_s_ * first.value;
  frame_.acceleration_rad_s2 = first.value.cross(first.acceleration) +
                               roll_rate_rad_s_ * first.rate +
                               roll_acceleration_rad_s2_ * first.value;
}

}  // namespace stationkeep

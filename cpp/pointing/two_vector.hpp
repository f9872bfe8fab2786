/// \file
/// Pointing by two vectors. Its equations are in docs/internals/activities.md.
#pragma once

#include <limits>
#include <optional>

#include "pointing/keep_out.hpp"

namespace stationkeep {

/// One body axis on a target, and a second as near as it can be to another.
struct Aim {
  Vector3 axis = Vector3::UnitZ();
  Target target;
  Vector3 second_axis = Vector3::UnitX();
  /// With none, the body rolls only as far as the cones demand.
  Target second;
  /// Until this time the first axis waits along `waiting_direction`, where its target will be then.
  Time waits_until = std::numeric_limits<Time>::min();
  Vector3 waiting_direction = Vector3::UnitZ();
  /// Whether it rolls gently, and stays on its side of a soft cone though the other is better.
  bool is_steady = false;

  [[nodiscard]] MovingVector direction(const Sky& sky) const {
    return sky.time < waits_until ? MovingVector{waiting_direction} : target.direction(sky);
  }
};

struct Roll {
  double angle_rad = 0.0;
  double rate_rad_s = 0.0;
  double acceleration_rad_s2 = 0.0;
};

/// The roll about the unit vector `first` that brings `axis` nearest to the unit vector `second`,
/// and how a body that keeps it there rolls. Nothing while the two nearly line up, since every roll
/// is then as good as any other.
[[nodiscard]] std::optional<Roll> roll_towards(const MovingVector& first,
                                               const MovingVector& second, const Vector3& axis);

/// The frame that follows an aim. Its first axis is always exactly on the target. Its roll is a
/// state with a limited rate, so it stays smooth where the two directions pass each other.
class TwoVectorFrame {
 public:
  /// Starts from the attitude nearest to this one, after a further roll, or at the second axis's
  /// own roll if there is none. It then takes the nearest roll that the cones leave free.
  void start(const Quaternion& q_inertial_from_body, std::optional<double> roll_rad, const Aim& aim,
             const Sky& sky, const KeepOut& cones);
  /// Moves on by `elapsed_s`, and chooses the roll's acceleration for the `step_s` after that.
  void advance(const Aim& aim, const Sky& sky, const KeepOut& cones, const SlewLimits& limits,
               double elapsed_s, double step_s);

  [[nodiscard]] const MovingFrame& frame() const { return frame_; }
  /// False if a hard cone holds every roll.
  [[nodiscard]] bool has_room() const { return has_room_; }
  /// How far the second axis is from its best roll.
  [[nodiscard]] double roll_error_rad() const { return roll_error_rad_; }

 private:
  [[nodiscard]] Roll wanted_roll(const Aim& aim, const MovingVector& first, const Sky& sky) const;
  void set_motion(const MovingVector& first);

  MovingFrame frame_;
  double roll_rate_rad_s_ = 0.0;
  double roll_acceleration_rad_s2_ = 0.0;
  /// The roll that was chosen in the last step, from the frame as it was then.
  double chosen_rad_ = 0.0;
  double roll_error_rad_ = 0.0;
  bool has_room_ = true;
};

}  // namespace stationkeep

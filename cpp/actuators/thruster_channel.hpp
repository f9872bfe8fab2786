#pragma once

#include <algorithm>
#include <limits>
#include <optional>

#include "core/time.hpp"

namespace stationkeep {

/// One thruster's firings, kept within its thrust range and its least on-time and off-time.
///
/// A thruster is on from its start-up. The least on-time and a burn's length count from the thrust.
class ThrusterChannel {
 public:
  struct Limits {
    double min_thrust_N = 0.0;
    double max_thrust_N = 0.0;
    double min_on_time_s = 0.0;
    double start_up_time_s = 0.0;
    double min_off_time_s = 0.0;
  };

  ThrusterChannel() = default;
  explicit ThrusterChannel(const Limits& limits) : limits_(limits) {}

  /// Starts a burn with the requested impulse, longer or shorter if the limits demand it.
  /// Returns false, and changes nothing, for an impulse too small to fire, a burn in progress, or a
  /// thruster that rests.
  bool burn(Time now, double thrust_N, double duration_s);
  /// Thrusts continuously, until `lease_end` unless renewed. A burn or a rest goes first.
  void hold(Time now, double thrust_N, Time lease_end);
  /// Ends continuous thrust as soon as the minimum on-time allows.
  void release(Time now);
  /// Ends continuous thrust at once.
  void cut(Time now);
  /// Ends any firing at once.
  void shut(Time now) { off_at_ = std::min(off_at_, now); }

  /// Whether it was to be firing just before `time`. Nothing if that is before the latest thrust.
  [[nodiscard]] std::optional<bool> was_on(Time time) const {
    return time > thrust_at_ ? std::optional(time <= off_at_) : std::nullopt;
  }

  [[nodiscard]] const Limits& limits() const { return limits_; }
  [[nodiscard]] bool is_on(Time now) const { return now < off_at_; }
  /// Whether it is within its least off-time.
  [[nodiscard]] bool is_resting(Time now) const {
    return now > off_at_ && now < off_at_ + from_seconds(limits_.min_off_time_s);
  }
  /// How long it would take from now to give thrust, once it no longer rests.
  [[nodiscard]] Duration start_up_left(Time now) const {
    return now > off_at_ ? from_seconds(limits_.start_up_time_s) : std::max(thrust_at_, now) - now;
  }
  [[nodiscard]] double burn_left_s(Time now) const { return is_burn_ ? on_time_s(now) : 0.0; }
  [[nodiscard]] std::int64_t cycles() const { return cycles_; }
  [[nodiscard]] double thrust_N(Time now) const { return now < off_at_ ? thrust_N_ : 0.0; }
  [[nodiscard]] double on_time_s(Time now) const {
    return now < off_at_ ? to_seconds(off_at_ - now) : 0.0;
  }

 private:
  static constexpr Time kNever = std::numeric_limits<Time>::min();

  void open(Time now);

  Limits limits_;
  std::int64_t cycles_ = 0;
  double thrust_N_ = 0.0;
  Time thrust_at_ = kNever;
  Time off_at_ = kNever;
  Time may_stop_at_ = kNever;
  bool is_burn_ = false;
};

}  // namespace stationkeep

#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "core/time.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

/// The heaters of electrothermal thrusters, which are switched together. Nothing measures them:
/// each is taken to warm and to cool at a steady rate.
class Heaters {
 public:
  /// `table` is empty, or has for each thruster its gain when hot, and its two times.
  [[nodiscard]] Refusal configure(const Table<3>& table, int thrusters) {
    if (table.rows() == 0) return {};
    if (auto refusal = check_counts("thruster", {table.rows(), thrusters})) return refusal;
    for (int row = 0; row < thrusters; ++row) {
      if (table[row].isZero(0.0)) continue;
      if (table[row].minCoeff() <= 0.0) return "a heater's gain and times must all be above zero";
      fitted_[static_cast<std::size_t>(row)] = true;
      units_[static_cast<std::size_t>(row)] = {table[row][0] - 1.0, 1.0 / table[row][1],
                                               1.0 / table[row][2]};
      warm_up_s_ = std::max(warm_up_s_, table[row][1]);
    }
    return {};
  }

  void advance(Time now) {
    const double elapsed_s = to_seconds(now - time_.value_or(now));
    for (Unit& unit : units_) unit.heat = heat_after(unit, elapsed_s);
    time_ = now;
  }
  void set(bool is_on) {
    cycles_ += is_on && !is_on_ && fitted_.any() ? 1 : 0;
    is_on_ = is_on;
  }

  /// Thrust over cold thrust, some time from now.
  [[nodiscard]] double gain(int thruster, double ahead_s) const {
    const Unit& unit = units_[static_cast<std::size_t>(thruster)];
    return 1.0 + unit.boost * heat_after(unit, ahead_s);
  }
  [[nodiscard]] double hot_gain(Integer thruster) const {
    return 1.0 + units_[static_cast<std::size_t>(thruster)].boost;
  }
  [[nodiscard]] bool are_hot() const {
    return std::ranges::all_of(
        units_, [](const Unit& unit) { return unit.warming_per_s == 0.0 || unit.heat == 1.0; });
  }
  [[nodiscard]] ActuatorSet switched_on() const { return is_on_ ? fitted_ : ActuatorSet(); }
  [[nodiscard]] double warm_up_s() const { return warm_up_s_; }
  [[nodiscard]] Integer cycles() const { return cycles_; }

 private:
  struct Unit {
    double boost = 0.0;
    double warming_per_s = 0.0;
    double cooling_per_s = 0.0;
    /// From 0, cold, to 1.
    double heat = 0.0;
  };

  [[nodiscard]] double heat_after(const Unit& unit, double seconds) const {
    return std::clamp(unit.heat + seconds * (is_on_ ? unit.warming_per_s : -unit.cooling_per_s),
                      0.0, 1.0);
  }

  std::array<Unit, kMaxActuators> units_;
  ActuatorSet fitted_;
  double warm_up_s_ = 0.0;
  std::optional<Time> time_;
  Integer cycles_ = 0;
  bool is_on_ = false;
};

}  // namespace stationkeep

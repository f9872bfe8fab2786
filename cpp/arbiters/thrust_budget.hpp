#pragma once

#include <algorithm>
#include <cmath>

#include "messages/activities.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// Learns how much thrust the battery and the other activities leave, from the last hours.
class ThrustBudget {
 public:
  /// `thruster_W` is what the thrusters draw at present, and `reading` may be null.
  void add(double step_s, bool is_free, const PowerReading* reading, double thruster_W) {
    constexpr double kMemory = 43'200.0;  // s
    elapsed_s_ = std::min(elapsed_s_ + step_s, kMemory);
    const double share = std::min(step_s / elapsed_s_, 1.0);
    free_share_ += share * ((is_free ? 1.0 : 0.0) - free_share_);
    barred_s_ = is_free ? 0.0 : barred_s_ + step_s;
    longest_barred_s_ = std::max((1.0 - step_s / kMemory) * longest_barred_s_, barred_s_);
    if (reading == nullptr) return;
    has_power_ = true;
    array_W_ += share * (reading->array_power_W - array_W_);
    others_W_ += share * (reading->load_power_W - thruster_W - others_W_);
  }

  [[nodiscard]] ThrustAvailability availability(double slew_s, double thruster_W) const {
    constexpr double kLeastDuty = 0.05, kLongestWait = 21'600.0;
    double duty = free_share_;
    if (has_power_ && thruster_W > 0.0) {
      // The battery loses a tenth, and a burn may turn the cells half away from the Sun.
      const double surplus_W = 0.9 * array_W_ - others_W_;
      duty = std::min(duty, surplus_W / (thruster_W + 0.45 * std::max(array_W_, 0.0)));
    }
    return {std::clamp(duty, kLeastDuty, 1.0), 0.5 * slew_s,
            0.5 * slew_s + std::min(longest_barred_s_, kLongestWait)};
  }

 private:
  double elapsed_s_ = 0.0;
  double free_share_ = 1.0;
  double barred_s_ = 0.0;
  double longest_barred_s_ = 0.0;
  bool has_power_ = false;
  double array_W_ = 0.0;
  double others_W_ = 0.0;
};

}  // namespace stationkeep

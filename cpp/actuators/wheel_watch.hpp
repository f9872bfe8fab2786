#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace stationkeep {

/// Tells whether one wheel responds to its commands, from its momentum alone.
///
/// In fine pointing one command is far smaller than the wheel's noise. So the momentum that was
/// commanded but not gained is summed, with a slow leak, until it stands out.
class WheelWatch {
 public:
  struct Limits {
    double tolerance_N_m_s = 0.0;
    double memory_s = 1.0;
    double max_momentum_N_m_s = 0.0;
    /// The most torque that a sound wheel may lose to its bearing.
    double friction_N_m = 0.0;
  };

  /// Takes a reading, and the impulse commanded in the `interval_s` since the one before.
  /// False once three readings in a row say that the wheel does not respond.
  bool responds(double momentum_N_m_s, double impulse_N_m_s, double interval_s,
                const Limits& limits) {
    constexpr double kScaleError = 0.2;
    constexpr int kStrikes = 3;  // A tachometer's spike comes and goes, and leaves no sum behind.
    const double before = momentum_N_m_s_.value_or(momentum_N_m_s - impulse_N_m_s);
    const double reach = std::max(limits.max_momentum_N_m_s, std::abs(before));
    const double expected = std::clamp(before + impulse_N_m_s, -reach, reach);
    const double kept = std::exp(-interval_s / limits.memory_s);
    missing_N_m_s_ = kept * missing_N_m_s_ + (expected - momentum_N_m_s);
    const double rubbed = limits.friction_N_m * interval_s;
    missing_N_m_s_ -= std::clamp(missing_N_m_s_, -rubbed, rubbed);
    commanded_N_m_s_ = kept * commanded_N_m_s_ + (expected - before);
    momentum_N_m_s_ = momentum_N_m_s;
    const double allowed = limits.tolerance_N_m_s + kScaleError * std::abs(commanded_N_m_s_);
    strikes_ = std::abs(missing_N_m_s_) <= allowed ? 0 : std::min(strikes_ + 1, kStrikes);
    return strikes_ < kStrikes;
  }

 private:
  std::optional<double> momentum_N_m_s_;
  double missing_N_m_s_ = 0.0;
  double commanded_N_m_s_ = 0.0;
  int strikes_ = 0;
};

}  // namespace stationkeep

#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "core/time.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

/// The integral of the raw gyro's rate up to a time. Only the rotation between two has a meaning.
struct GyroAttitude {
  Time time = 0;
  Quaternion q_body_from_start = Quaternion::Identity();

  [[nodiscard]] Quaternion turn_since(const GyroAttitude& earlier) const {
    return q_body_from_start * earlier.q_body_from_start.conjugate();
  }
};

/// Integrates a gyro and remembers the recent past, so that a fix can be used at its own time.
class GyroHistory {
 public:
  /// Sets how far back `at` reaches. The past is kept as 126 intervals of constant rate.
  void set_memory(Duration memory) { spacing_ = memory / static_cast<Duration>(kSamples - 2); }
  void restart(Time time);
  /// Takes the mean rate from the last sample to `time`. An earlier time changes nothing.
  void advance(Time time, const Vector3& rate_rad_s);

  [[nodiscard]] const GyroAttitude& latest() const { return latest_; }
  /// Returns nothing for a time that is forgotten or not yet reached.
  [[nodiscard]] std::optional<GyroAttitude> at(Time time) const;

 private:
  static constexpr std::size_t kSamples = 128;

  Duration spacing_ = 0;
  GyroAttitude latest_;
  std::array<GyroAttitude, kSamples> samples_;
  std::size_t newest_ = 0;
  std::size_t count_ = 1;
};

}  // namespace stationkeep

#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "core/time.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

/// The attitude that the raw gyro has summed up to a time. Only differences of two have meaning.
struct GyroMark {
  Time time = 0;
  Quaternion q_body_from_start = Quaternion::Identity();

  [[nodiscard]] Quaternion turn_since(const GyroMark& earlier) const {
    return q_body_from_start * earlier.q_body_from_start.conjugate();
  }
};

/// Sums a gyro's samples and remembers the recent past, so that a fix can be used at its own time.
class GyroTrack {
 public:
  /// How far back `at` is to reach. The past is kept in 126 stretches of steady turning.
  void set_memory(Duration memory) { spacing_ = memory / static_cast<Duration>(kMarks - 2); }
  void restart(Time time);
  /// Takes the mean rate from the last sample to `time`. An earlier time changes nothing.
  void advance(Time time, const Vector3& rate_rad_s);

  [[nodiscard]] const GyroMark& head() const { return head_; }
  /// Nothing for a time that is forgotten or not yet reached.
  [[nodiscard]] std::optional<GyroMark> at(Time time) const;

 private:
  static constexpr std::size_t kMarks = 128;

  Duration spacing_ = 0;
  GyroMark head_;
  std::array<GyroMark, kMarks> marks_;
  std::size_t newest_ = 0;
  std::size_t count_ = 1;
};

}  // namespace stationkeep

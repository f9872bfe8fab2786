#include "navigation/gyro_history.hpp"

#include <algorithm>

namespace stationkeep {

void GyroHistory::restart(Time time) {
  latest_ = samples_[newest_] = {time, Quaternion::Identity()};
  count_ = 1;
}

void GyroHistory::advance(Time time, const Vector3& rate_rad_s) {
  if (time <= latest_.time) return;
  const Quaternion turn = turn_axes(to_seconds(time - latest_.time) * rate_rad_s);
  latest_ = {time, (turn * latest_.q_body_from_start).normalized()};
  if (time - samples_[newest_].time < spacing_) return;
  newest_ = (newest_ + 1) % kSamples;
  samples_[newest_] = latest_;
  count_ = std::min(count_ + 1, kSamples);
}

std::optional<GyroAttitude> GyroHistory::at(Time time) const {
  if (time >= latest_.time) return time == latest_.time ? std::optional(latest_) : std::nullopt;
  const GyroAttitude* later = &latest_;
  for (std::size_t back = 0; back < count_; ++back) {
    const GyroAttitude& earlier = samples_[(newest_ + kSamples - back) % kSamples];
    if (earlier.time <= time) {
      const double share = to_seconds(time - earlier.time) / to_seconds(later->time - earlier.time);
      const Quaternion turn = turn_axes(share * turn_of(later->turn_since(earlier)));
      return GyroAttitude{time, turn * earlier.q_body_from_start};
    }
    later = &earlier;
  }
  return {};
}

}  // namespace stationkeep

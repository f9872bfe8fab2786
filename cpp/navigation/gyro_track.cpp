#include "navigation/gyro_track.hpp"

#include <algorithm>

namespace stationkeep {

void GyroTrack::restart(Time time) {
  head_ = marks_[newest_] = {time, Quaternion::Identity()};
  count_ = 1;
}

void GyroTrack::advance(Time time, const Vector3& rate_rad_s) {
  if (time <= head_.time) return;
  const Quaternion turn = turn_axes(to_seconds(time - head_.time) * rate_rad_s);
  head_ = {time, (turn * head_.q_body_from_start).normalized()};
  if (time - marks_[newest_].time < spacing_) return;
  newest_ = (newest_ + 1) % kMarks;
  marks_[newest_] = head_;
  count_ = std::min(count_ + 1, kMarks);
}

std::optional<GyroMark> GyroTrack::at(Time time) const {
  if (time >= head_.time) return time == head_.time ? std::optional(head_) : std::nullopt;
  const GyroMark* later = &head_;
  for (std::size_t back = 0; back < count_; ++back) {
    const GyroMark& earlier = marks_[(newest_ + kMarks - back) % kMarks];
    if (earlier.time <= time) {
      const double share = to_seconds(time - earlier.time) / to_seconds(later->time - earlier.time);
      const Quaternion turn = turn_axes(share * turn_of(later->turn_since(earlier)));
      return GyroMark{time, turn * earlier.q_body_from_start};
    }
    later = &earlier;
  }
  return {};
}

}  // namespace stationkeep

#include "attitude/vector_observer.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <utility>

namespace stationkeep {

void VectorObserver::set_inertia(const Matrix3& inertia_kg_m2) {
  inertia_ = inertia_kg_m2;
  inverse_inertia_ = inertia_kg_m2.inverse();
}

void VectorObserver::restart(Time now, const Vector3& wheels_N_m_s) {
  time_ = now;
  momentum_N_m_s_ = wheels_N_m_s_ = wheels_N_m_s;
  tracks_ = {};
}

void VectorObserver::propagate(Time now, const Vector3& wheels_N_m_s, const Vector3& torque_N_m) {
  const double step_s = to_seconds(now - std::exchange(time_, now));
  const Vector3 wheels = 0.5 * (std::exchange(wheels_N_m_s_, wheels_N_m_s) + wheels_N_m_s);
  const Vector3 midway =
      turn_axes(0.5 * step_s * (inverse_inertia_ * (momentum_N_m_s_ - wheels))) * momentum_N_m_s_;
  const Quaternion turn = turn_axes(step_s * (inverse_inertia_ * (midway - wheels)));
  momentum_N_m_s_ = turn * momentum_N_m_s_ + step_s * torque_N_m;
  for (auto& track : tracks_) {
    if (track) track->direction = turn * track->direction;
  }
}

// Each direction is an alpha-beta filter, with two equal poles, for the two axes across it.
void VectorObserver::measure(Channel channel, const Vector3& direction, Time time,
                             double bandwidth_rad_s) {
  const Vector3 measured = turn_axes(to_seconds(time_ - time) * rate_rad_s()) * direction;
  auto& track = tracks_[channel];
  if (!track) track = Track{measured, time};
  const double gap_s = to_seconds(time - std::exchange(track->measured_at, time));
  if (gap_s <= 0.0) return;
  const double pole = std::max(std::exp(-bandwidth_rad_s * gap_s), 0.3);
  Vector3 error = measured.cross(track->direction);
  // The field turns twice in an orbit, so it serves only for the rate that the Sun cannot show.
  if (const auto& steadier = tracks_[sun]; channel == field && steadier) {
    error = error.dot(steadier->direction) * steadier->direction;
  }
  track->direction =
      (track->direction + (1.0 - pole * pole) * (measured - track->direction)).normalized();
  momentum_N_m_s_ += inertia_ * ((squared(1.0 - pole) / gap_s) * error);
}

}  // namespace stationkeep

#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/time.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

/// Estimates the body's rate without a gyro, from directions that are nearly fixed in space. The
/// state is the whole angular momentum, so the wheels' torque need not be known. The rate about a
/// lone direction follows from the dynamics alone.
class VectorObserver {
 public:
  enum Channel : std::uint8_t { sun, field };

  void set_inertia(const Matrix3& inertia_kg_m2);
  /// Starts with the body at rest.
  void restart(Time now, const Vector3& wheels_N_m_s);
  /// `torque_N_m` is the external torque since the last call.
  void propagate(Time now, const Vector3& wheels_N_m_s, const Vector3& torque_N_m);
  /// Takes a unit vector that was true at `time`. One that has been taken before is ignored.
  void measure(Channel channel, const Vector3& direction, Time time, double bandwidth_rad_s);
  /// The channel's next measurement starts it afresh.
  void forget(Channel channel) { tracks_[channel].reset(); }

  [[nodiscard]] Vector3 rate_rad_s() const {
    return inverse_inertia_ * (momentum_N_m_s_ - wheels_N_m_s_);
  }
  [[nodiscard]] const Vector3& momentum_N_m_s() const { return momentum_N_m_s_; }
  [[nodiscard]] std::optional<Vector3> direction(Channel channel) const {
    const auto& track = tracks_[channel];
    return track ? std::optional(track->direction) : std::nullopt;
  }

 private:
  struct Track {
    Vector3 direction;
    Time measured_at = 0;
  };

  Matrix3 inertia_ = Matrix3::Identity();
  Matrix3 inverse_inertia_ = Matrix3::Identity();
  Time time_ = 0;
  Vector3 momentum_N_m_s_ = Vector3::Zero();
  Vector3 wheels_N_m_s_ = Vector3::Zero();
  std::array<std::optional<Track>, 2> tracks_;
};

}  // namespace stationkeep

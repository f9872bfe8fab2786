#pragma once

#include <limits>

#include "astro/gravity.hpp"
#include "core/bus.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// An extended Kalman filter for a low orbit, with a gravity field, the Sun, the Moon and drag.
///
/// The drag acts against the velocity through the turning air. Its size is five states: a constant,
/// and the cosine and sine of the argument of latitude and of twice that.
class PreciseFilter {
 public:
  static constexpr int kStates = 11;
  static constexpr int kPosition = 0;
  static constexpr int kVelocity = 3;
  static constexpr int kDrag = 6;

  struct Tuning {
    double acceleration_noise_m_s_sqrt_s = 0.0;
    double drag_walk_m_s2_sqrt_s = 0.0;
    double harmonic_walk_m_s2_sqrt_s = 0.0;
    bool has_third_bodies = true;
    /// A measurement whose normalised square is larger is not used.
    double gate = std::numeric_limits<double>::max();
  };
  using Earth = Stamped<EarthOrientation>;

  [[nodiscard]] GravityField& field() { return field_; }
  void set_tuning(const Tuning& tuning) { tuning_ = tuning; }

  void start(Time time, const Cartesian& orbit, const Eigen::Matrix<double, 6, 6>& covariance,
             double drag_m_s2, double drag_sigma_m_s2);
  void propagate(Time until, const Earth& earth);
  /// What thrust has added since the last time, in GCRF, uncertain by a share of itself.
  void apply_thrust(const Vector3& delta_r_m, const Vector3& delta_v_m_s, double relative_sigma);
  /// A fix from before the filter's time is compared with the orbit as it was, burns since ignored.
  Innovation update(Time valid_at, const Vector3& position_m, double sigma_m, const Earth& earth);

  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] const Cartesian& orbit() const { return orbit_; }
  [[nodiscard]] OrbitCovariance orbit_covariance() const;
  [[nodiscard]] DragEstimate drag(const Earth& earth) const;
  [[nodiscard]] Vector3 sigma(int part) const {
    return covariance_.diagonal().segment<3>(part).cwiseSqrt();
  }

 private:
  /// The acceleration for a unit of each drag state.
  using DragBasis = Eigen::Matrix<double, 3, 5>;

  [[nodiscard]] Cartesian step(const Cartesian& orbit, Time from, double step_s,
                               const Vector3& steady_m_s2, const Earth& earth) const;

  GravityField field_;
  Tuning tuning_;
  Time time_ = 0;
  Cartesian orbit_{Vector3::Zero(), Vector3::Zero()};
  Vector<5> drag_ = Vector<5>::Zero();
  Eigen::Matrix<double, kStates, kStates> covariance_ =
      Eigen::Matrix<double, kStates, kStates>::Zero();
};

}  // namespace stationkeep

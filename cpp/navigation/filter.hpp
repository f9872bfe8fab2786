#pragma once

#include <limits>

#include "astro/earth.hpp"
#include "math/rotation.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The extended Kalman filter of Garulli et al. 2011, section IV.A, for position, velocity,
/// attitude and gyro bias.
///
/// The error state is true less estimated: position, velocity, the turn from the estimated body
/// axes to the true ones, and bias. Orbit and attitude start and propagate separately, since only
/// a burn couples them.
class NavigationFilter {
 public:
  using Covariance = Eigen::Matrix<double, 12, 12>;
  /// Where each part of the error state starts.
  static constexpr int kPosition = 0;
  static constexpr int kVelocity = 3;
  static constexpr int kAttitude = 6;
  static constexpr int kBias = 9;

  struct Tuning {
    double acceleration_noise_m_s_sqrt_s = 0.0;
    double angle_random_walk_rad_sqrt_s = 0.0;
    double bias_sigma_rad_s = 0.0;
    double bias_time_constant_s = 1.0;
    /// A measurement whose normalised square is larger is not used.
    double gate = std::numeric_limits<double>::max();
    double j2 = kEarthJ2;
  };

  NavigationFilter() = default;
  explicit NavigationFilter(const Tuning& tuning) : tuning_(tuning) {}
  void set_tuning(const Tuning& tuning) { tuning_ = tuning; }

  /// Starts the orbit at the later of two position fixes, whose difference gives the velocity.
  void start_orbit(const Vector3& earlier_m, const Vector3& later_m, double interval_s,
                   double sigma_m, const Vector3& earth_axis);
  void start_attitude(const Quaternion& q_body_from_inertial, double sigma_rad);
  /// Forgets the bias, which may be as large as `sigma_rad_s`. The value that the next fixes show
  /// becomes the level about which it wanders, as suits a gyro whose bias has jumped.
  void calibrate_bias(double sigma_rad_s);
  /// Takes over one half of another filter that is at the same time.
  void adopt_orbit(const NavigationFilter& other);
  void adopt_attitude(const NavigationFilter& other);

  /// Two-body and J2 motion (eqs 21, 22).
  void propagate_orbit(double interval_s, const Vector3& earth_axis);
  /// Applies a turn that the gyro measured, less the estimated bias (eqs 23, 24).
  void propagate_attitude(const Quaternion& q_new_from_old, double interval_s);
  /// A velocity change whose size is uncertain by `relative_sigma` of itself (eqs 32 to 36).
  void apply_burn(const Vector3& delta_v_body_m_s, double relative_sigma);

  /// A fix that is `lag_s` old is compared with the orbit as it was then, burns since ignored.
  Innovation update_position(const Vector3& position_m, double sigma_m, double lag_s,
                             const Vector3& earth_axis);
  /// Likewise, given the turn that the gyro has measured since.
  Innovation update_attitude(const Quaternion& q_body_from_inertial, double sigma_rad,
                             double lag_s = 0.0,
                             const Quaternion& q_new_from_old = Quaternion::Identity());

  [[nodiscard]] const Cartesian& orbit() const { return orbit_; }
  [[nodiscard]] const Quaternion& q_body_from_inertial() const { return attitude_; }
  [[nodiscard]] const Vector3& gyro_bias() const { return bias_; }
  [[nodiscard]] const Covariance& covariance() const { return covariance_; }
  [[nodiscard]] Vector3 sigma(int part) const {
    return covariance_.diagonal().segment<3>(part).cwiseSqrt();
  }

 private:
  using Matrix6 = Eigen::Matrix<double, 6, 6>;

  void restart_half(int first, const Matrix6& covariance);
  void transform_half(int first, const Matrix6& transition, const Matrix6& noise);
  [[nodiscard]] Quaternion less_bias(const Quaternion& q_new_from_old, double interval_s) const;
  /// The measurement sees one half of the state, through `sensitivity`.
  Innovation update(int first, const Eigen::Matrix<double, 3, 6>& sensitivity,
                    const Vector3& residual, double variance);

  Tuning tuning_;
  Cartesian orbit_{Vector3::Zero(), Vector3::Zero()};
  Quaternion attitude_ = Quaternion::Identity();
  Vector3 bias_ = Vector3::Zero();
  Vector3 bias_level_ = Vector3::Zero();
  bool is_calibrating_ = false;
  Covariance covariance_ = Covariance::Zero();
};

}  // namespace stationkeep

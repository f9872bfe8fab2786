#pragma once

#include "math/rotation.hpp"
#include "navigation/kalman.hpp"

namespace stationkeep {

struct GyroTuning {
  double angle_random_walk_rad_sqrt_s = 0.0;
  double bias_sigma_rad_s = 0.0;
  double bias_time_constant_s = 1.0;
};

struct AttitudeMeasurement : Measurement<6> {};

/// The multiplicative extended Kalman filter for attitude and gyro bias, which the gyro propagates
/// (Garulli et al. 2011, eqs 23 and 24).
///
/// The error state is true less estimated: the rotation from the estimated body axes to the true
/// ones, then the bias.
class GyroFilter {
 public:
  void set_tuning(const GyroTuning& tuning) { tuning_ = tuning; }

  void start_attitude(const Quaternion& q_body_from_inertial, double sigma_rad);
  /// Forgets the bias, which may be as large as `sigma_rad_s`. The value that the next fixes show
  /// becomes the mean about which it wanders, as suits a gyro whose bias has jumped.
  void calibrate_bias(double sigma_rad_s);
  /// Takes over the estimate of another filter that is at the same time.
  void adopt_attitude(const GyroFilter& other) { *this = other; }

  /// Applies a rotation that the gyro measured, less the estimated bias. Returns the transition.
  Matrix6 propagate_attitude(const Quaternion& q_new_from_old, double interval_s);

  /// A fix that is `lag_s` old is carried forward by the rotation that the gyro has measured since.
  [[nodiscard]] AttitudeMeasurement measure_attitude(
      const Quaternion& q_body_from_inertial, double sigma_rad, double lag_s = 0.0,
      const Quaternion& q_new_from_old = Quaternion::Identity()) const;
  Innovation update(const AttitudeMeasurement& measurement, double gate);

  [[nodiscard]] const Quaternion& q_body_from_inertial() const { return attitude_; }
  [[nodiscard]] const Vector3& gyro_bias() const { return bias_; }
  [[nodiscard]] Vector3 attitude_sigma() const {
    return covariance_.diagonal().head<3>().cwiseSqrt();
  }
  [[nodiscard]] Vector3 bias_sigma() const { return covariance_.diagonal().tail<3>().cwiseSqrt(); }

 private:
  friend class JointFilter;

  [[nodiscard]] Quaternion less_bias(const Quaternion& q_new_from_old, double interval_s) const;
  void correct_attitude(const Vector<6>& correction);

  GyroTuning tuning_;
  Quaternion attitude_ = Quaternion::Identity();
  Vector3 bias_ = Vector3::Zero();
  Vector3 mean_bias_ = Vector3::Zero();
  bool is_calibrating_ = false;
  Matrix6 covariance_ = Matrix6::Zero();
};

}  // namespace stationkeep

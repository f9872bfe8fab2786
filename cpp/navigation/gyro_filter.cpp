#include "navigation/gyro_filter.hpp"

namespace stationkeep {

void GyroFilter::start_attitude(const Quaternion& q_body_from_inertial, double sigma_rad) {
  attitude_ = q_body_from_inertial.normalized();
  bias_ = mean_bias_;
  covariance_.setZero();
  add_isotropic(covariance_, squared(sigma_rad), 0.0, squared(tuning_.bias_sigma_rad_s));
}

void GyroFilter::calibrate_bias(double sigma_rad_s) {
  bias_.setZero();
  is_calibrating_ = true;
  reset_states(covariance_, 3, sigma_rad_s);
}

Matrix6 GyroFilter::propagate_attitude(const Quaternion& q_new_from_old, double interval_s) {
  const double h = interval_s;
  const double decay = std::exp(-h / tuning_.bias_time_constant_s);
  if (is_calibrating_) {
    mean_bias_ = bias_;
    is_calibrating_ = bias_sigma().maxCoeff() > tuning_.bias_sigma_rad_s;
  }
  const Quaternion q_turn = less_bias(q_new_from_old, h);
  const Matrix3 turn = q_turn.toRotationMatrix();
  const Matrix3 unit = Matrix3::Identity();
  Matrix6 transition;
  transition << turn, -0.5 * h * (unit + turn), Matrix3::Zero(), decay * unit;
  const double angle_walk = squared(tuning_.angle_random_walk_rad_sqrt_s) * h;
  const double bias_walk = squared(tuning_.bias_sigma_rad_s) * (1.0 - decay * decay);
  covariance_ = propagated(transition, covariance_);
  add_isotropic(covariance_, angle_walk + bias_walk * h * h / 3.0, -bias_walk * h / 2.0, bias_walk);
  attitude_ = (q_turn * attitude_).normalized();
  bias_ = mean_bias_ + decay * (bias_ - mean_bias_);
  return transition;
}

// By the trapezoidal rule, half of the bias's rotation is in the old axes and half in the new.
Quaternion GyroFilter::less_bias(const Quaternion& q_new_from_old, double interval_s) const {
  const Quaternion half = turn_axes(-0.5 * interval_s * bias_);
  return half * q_new_from_old * half;
}

AttitudeMeasurement GyroFilter::measure_attitude(const Quaternion& q_body_from_inertial,
                                                 double sigma_rad, double lag_s,
                                                 const Quaternion& q_new_from_old) const {
  const Quaternion turn = less_bias(q_new_from_old, lag_s);
  Eigen::Matrix<double, 3, 6> jacobian;
  jacobian << Matrix3::Identity(), 0.5 * lag_s * (Matrix3::Identity() + turn.toRotationMatrix());
  return {{jacobian, turn_of(turn * q_body_from_inertial * attitude_.conjugate()),
           squared(sigma_rad) + squared(tuning_.angle_random_walk_rad_sqrt_s) * lag_s}};
}

Innovation GyroFilter::update(const AttitudeMeasurement& measurement, double gate) {
  const auto [innovation, correction] = kalman_update(covariance_, 0, measurement, gate);
  if (innovation.used != 0) correct_attitude(correction);
  return innovation;
}

void GyroFilter::correct_attitude(const Vector<6>& correction) {
  attitude_ = (turn_axes(correction.head<3>()) * attitude_).normalized();
  bias_ += correction.tail<3>();
}

}  // namespace stationkeep

#include "navigation/filter.hpp"

#include <cmath>

#include "astro/gravity.hpp"
#include "navigation/kalman.hpp"

namespace stationkeep {
namespace {

Eigen::Matrix<double, 6, 6> from_blocks(const Matrix3& upper_left, const Matrix3& upper_right,
                                        const Matrix3& lower_left, const Matrix3& lower_right) {
  Eigen::Matrix<double, 6, 6> matrix;
  matrix << upper_left, upper_right, lower_left, lower_right;
  return matrix;
}

/// The covariance of two three-vectors whose axes are alike and independent.
Eigen::Matrix<double, 6, 6> isotropic(double first, double between, double second) {
  const Matrix3 unit = Matrix3::Identity();
  return from_blocks(first * unit, between * unit, between * unit, second * unit);
}

Cartesian j2_step(const Cartesian& orbit, double h, const Vector3& earth_axis, double j2) {
  return nystrom_step(orbit, h, [&](double /*seconds*/, const Vector3& position) {
    return j2_gravity(position, earth_axis, j2);
  });
}

}  // namespace

void NavigationFilter::start_orbit(const Vector3& earlier_m, const Vector3& later_m,
                                   double interval_s, double sigma_m, const Vector3& earth_axis) {
  const double h = interval_s;
  const Vector3 gravity = j2_gravity(later_m, earth_axis, tuning_.j2);
  orbit_ = {later_m,
            (later_m - earlier_m) / h +
                (h / 6.0) * (2.0 * gravity + j2_gravity(earlier_m, earth_axis, tuning_.j2))};
  // Gravity was taken as linear in time between the fixes; this is the first term left out.
  const double truncation = gravity.squaredNorm() / later_m.norm() * h * h * h / 24.0;
  const double variance = sigma_m * sigma_m;
  restart_half(kPosition, isotropic(variance, variance / h,
                                    2.0 * variance / (h * h) + truncation * truncation));
}

void NavigationFilter::start_attitude(const Quaternion& q_body_from_inertial, double sigma_rad) {
  attitude_ = q_body_from_inertial.normalized();
  bias_ = bias_level_;
  restart_half(kAttitude, isotropic(sigma_rad * sigma_rad, 0.0,
                                    tuning_.bias_sigma_rad_s * tuning_.bias_sigma_rad_s));
}

void NavigationFilter::calibrate_bias(double sigma_rad_s) {
  bias_.setZero();
  is_calibrating_ = true;
  covariance_.middleRows<3>(kBias).setZero();
  covariance_.middleCols<3>(kBias).setZero();
  covariance_.block<3, 3>(kBias, kBias) = sigma_rad_s * sigma_rad_s * Matrix3::Identity();
}

void NavigationFilter::adopt_orbit(const NavigationFilter& other) {
  orbit_ = other.orbit_;
  restart_half(kPosition, other.covariance_.block<6, 6>(kPosition, kPosition));
}

void NavigationFilter::adopt_attitude(const NavigationFilter& other) {
  attitude_ = other.attitude_;
  bias_ = other.bias_;
  bias_level_ = other.bias_level_;
  is_calibrating_ = other.is_calibrating_;
  restart_half(kAttitude, other.covariance_.block<6, 6>(kAttitude, kAttitude));
}

void NavigationFilter::propagate_orbit(double interval_s, const Vector3& earth_axis) {
  const int steps = orbit_step_count(interval_s);
  const double h = interval_s / steps;
  const double density =
      tuning_.acceleration_noise_m_s_sqrt_s * tuning_.acceleration_noise_m_s_sqrt_s;
  const Matrix6 noise = isotropic(density * h * h * h / 3.0, density * h * h / 2.0, density * h);
  for (int step = 0; step < steps; ++step) {
    transform_half(kPosition, orbit_transition(orbit_, h), noise);
    orbit_ = j2_step(orbit_, h, earth_axis, tuning_.j2);
  }
}

void NavigationFilter::propagate_attitude(const Quaternion& q_new_from_old, double interval_s) {
  const double h = interval_s;
  const double decay = std::exp(-h / tuning_.bias_time_constant_s);
  if (is_calibrating_) {
    bias_level_ = bias_;
    is_calibrating_ = sigma(kBias).maxCoeff() > tuning_.bias_sigma_rad_s;
  }
  const Quaternion q_turn = less_bias(q_new_from_old, h);
  const Matrix3 turn = q_turn.toRotationMatrix();
  const Matrix3 unit = Matrix3::Identity();
  const double angle_walk =
      tuning_.angle_random_walk_rad_sqrt_s * tuning_.angle_random_walk_rad_sqrt_s * h;
  const double bias_walk =
      tuning_.bias_sigma_rad_s * tuning_.bias_sigma_rad_s * (1.0 - decay * decay);
  transform_half(kAttitude,
                 from_blocks(turn, -0.5 * h * (unit + turn), Matrix3::Zero(), decay * unit),
                 isotropic(angle_walk + bias_walk * h * h / 3.0, -bias_walk * h / 2.0, bias_walk));
  attitude_ = (q_turn * attitude_).normalized();
  bias_ = bias_level_ + decay * (bias_ - bias_level_);
}

// The trapezoidal rule: half of the bias's turn in the old axes, and half in the new.
Quaternion NavigationFilter::less_bias(const Quaternion& q_new_from_old, double interval_s) const {
  const Quaternion half = turn_axes(-0.5 * interval_s * bias_);
  return half * q_new_from_old * half;
}

void NavigationFilter::apply_burn(const Vector3& delta_v_body_m_s, double relative_sigma) {
  const Matrix3 inertial_from_body = attitude_.conjugate().toRotationMatrix();
  const Vector3 delta_v = inertial_from_body * delta_v_body_m_s;
  orbit_.velocity_m_s += delta_v;
  // Equation 34 prints this block with the opposite sign, which finite differences refute.
  const Matrix3 coupling = -inertial_from_body * cross_matrix(delta_v_body_m_s);
  covariance_.middleRows<3>(kVelocity) +=
      coupling.lazyProduct(covariance_.middleRows<3>(kAttitude));
  covariance_.middleCols<3>(kVelocity) +=
      covariance_.middleCols<3>(kAttitude).lazyProduct(coupling.transpose());
  covariance_.block<3, 3>(kVelocity, kVelocity) +=
      (relative_sigma * relative_sigma) * delta_v * delta_v.transpose();
}

Innovation NavigationFilter::update_position(const Vector3& position_m, double sigma_m,
                                             double lag_s, const Vector3& earth_axis) {
  Cartesian then = orbit_;
  const int steps = lag_s > 0.0 ? orbit_step_count(lag_s) : 0;
  for (int step = 0; step < steps; ++step) {
    then = j2_step(then, -lag_s / steps, earth_axis, tuning_.j2);
  }
  const double drift = tuning_.acceleration_noise_m_s_sqrt_s * lag_s;
  return update(kPosition, orbit_transition(orbit_, -lag_s).topRows<3>(),
                position_m - then.position_m, sigma_m * sigma_m + drift * drift * lag_s / 3.0);
}

Innovation NavigationFilter::update_attitude(const Quaternion& q_body_from_inertial,
                                             double sigma_rad, double lag_s,
                                             const Quaternion& q_new_from_old) {
  const Quaternion turn = less_bias(q_new_from_old, lag_s);
  Eigen::Matrix<double, 3, 6> sensitivity;
  sensitivity << Matrix3::Identity(), 0.5 * lag_s * (Matrix3::Identity() + turn.toRotationMatrix());
  const double walk = tuning_.angle_random_walk_rad_sqrt_s;
  return update(kAttitude, sensitivity,
                turn_of(turn * q_body_from_inertial * attitude_.conjugate()),
                sigma_rad * sigma_rad + walk * walk * lag_s);
}

void NavigationFilter::restart_half(int first, const Matrix6& covariance) {
  covariance_.middleRows<6>(first).setZero();
  covariance_.middleCols<6>(first).setZero();
  covariance_.block<6, 6>(first, first) = covariance;
}

void NavigationFilter::transform_half(int first, const Matrix6& transition, const Matrix6& noise) {
  const int other = kAttitude - first;
  const Matrix6 own = transition.lazyProduct(covariance_.block<6, 6>(first, first));
  const Matrix6 carried = transition.lazyProduct(covariance_.block<6, 6>(first, other));
  // After a burn this block decays for days, into subnormal numbers, which are very slow.
  const Matrix6 cross = (carried.array().abs() < 1e-100).select(0.0, carried);
  const Matrix6 transposed = transition.transpose();
  covariance_.block<6, 6>(first, first) = own.lazyProduct(transposed) + noise;
  covariance_.block<6, 6>(first, other) = cross;
  covariance_.block<6, 6>(other, first) = cross.transpose();
}

Innovation NavigationFilter::update(int first, const Eigen::Matrix<double, 3, 6>& sensitivity,
                                    const Vector3& residual, double variance) {
  const auto [innovation, correction] =
      kalman_update(covariance_, first, sensitivity, residual, variance, tuning_.gate);
  if (innovation.used == 0) return innovation;
  orbit_.position_m += correction.segment<3>(kPosition);
  orbit_.velocity_m_s += correction.segment<3>(kVelocity);
  attitude_ = (turn_axes(correction.segment<3>(kAttitude)) * attitude_).normalized();
  bias_ += correction.segment<3>(kBias);
  return innovation;
}

}  // namespace stationkeep

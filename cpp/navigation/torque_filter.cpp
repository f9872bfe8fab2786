#include "navigation/torque_filter.hpp"

namespace stationkeep {

TorqueFilter::TorqueFilter(const Matrix3& inertia_kg_m2)
    : inertia_(inertia_kg_m2), inverse_inertia_(inertia_kg_m2.inverse()) {}

Vector3 TorqueFilter::acceleration() const {
  return inverse_inertia_ * (torque_ + control_ - rate_.cross(inertia_ * rate_));  // Equation 2.
}

void TorqueFilter::propagate(double interval_s, const Vector3& control_N_m, const Noise& noise) {
  const double h = interval_s;
  const Matrix3 spin = cross_matrix(rate_);
  const Matrix3 angle_from_angle = (Matrix3::Identity() - h * spin).transpose();
  const Matrix3 gyroscopic = cross_matrix(inertia_ * rate_) - spin * inertia_;
  const Matrix3 rate_from_rate = (h * inverse_inertia_ * gyroscopic).transpose();
  const Matrix3 rate_from_torque = h * inverse_inertia_;
  // P F', by columns. Doing it again to the transpose gives F P F'.
  for (int side = 0; side < 2; ++side) {
    using Tall = Eigen::Matrix<double, 12, 3>;
    auto angles = covariance_.middleCols<3>(kAngle), rates = covariance_.middleCols<3>(kRate);
    const Tall change = rates.lazyProduct(rate_from_rate) +
                        covariance_.middleCols<3>(kTorque).lazyProduct(rate_from_torque);
    angles = Tall(angles.lazyProduct(angle_from_angle)) + h * (rates + 0.5 * change);
    rates += change;
    if (side == 0) covariance_.transposeInPlace();
  }
  covariance_.diagonal().segment<3>(kAngle) += 0.25 * h * h * noise.rate;
  covariance_.block<3, 3>(kAngle, kRate).diagonal() += 0.5 * h * noise.rate;
  covariance_.block<3, 3>(kRate, kAngle).diagonal() += 0.5 * h * noise.rate;
  covariance_.diagonal().segment<3>(kRate) += noise.rate;
  covariance_.diagonal().segment<3>(kBias) += noise.bias;
  covariance_.diagonal().segment<3>(kTorque) += noise.torque;

  control_ = control_N_m;
  const Vector3 change = h * acceleration();
  attitude_ = turn_axes(h * (rate_ + 0.5 * change)) * attitude_;
  rate_ += change;
}

Measurement<9> TorqueFilter::measure_rate(const Vector3& rate_rad_s, double sigma_rad_s,
                                          double lag_s) const {
  Eigen::Matrix<double, 3, 9> jacobian;
  jacobian << Matrix3::Identity(), Matrix3::Identity(), -lag_s * inverse_inertia_;
  return {jacobian, rate_rad_s - (rate_ - lag_s * acceleration() + bias_), squared(sigma_rad_s)};
}

Measurement<6> TorqueFilter::measure_attitude(const Quaternion& q_body_from_inertial,
                                              double sigma_rad, double lag_s) const {
  Eigen::Matrix<double, 3, 6> jacobian;
  jacobian << Matrix3::Identity(), -lag_s * Matrix3::Identity();
  const Quaternion since = turn_axes(lag_s * (rate_ - 0.5 * lag_s * acceleration()));
  return {jacobian, turn_of(since * q_body_from_inertial * attitude_.conjugate()),
          squared(sigma_rad)};
}

Innovation TorqueFilter::correct(const KalmanUpdate<12>& update) {
  attitude_ = (turn_axes(update.correction.segment<3>(kAngle)) * attitude_).normalized();
  rate_ += update.correction.segment<3>(kRate);
  bias_ += update.correction.segment<3>(kBias);
  torque_ += update.correction.segment<3>(kTorque);
  return update.innovation;
}

}  // namespace stationkeep

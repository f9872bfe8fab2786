#pragma once

#include <Eigen/LU>
#include <cmath>

#include "messages/states.hpp"

namespace stationkeep {

template <int Size>
struct KalmanUpdate {
  Innovation innovation;
  /// Zero if the measurement was not used.
  Eigen::Matrix<double, Size, 1> correction = Eigen::Matrix<double, Size, 1>::Zero();
};

/// Takes in three components with the same independent noise, which see the states from `first` on
/// through `sensitivity`. A measurement whose normalised square is above `gate` changes nothing.
template <int Size, int Seen>
[[nodiscard]] KalmanUpdate<Size> kalman_update(Eigen::Matrix<double, Size, Size>& covariance,
                                               int first,
                                               const Eigen::Matrix<double, 3, Seen>& sensitivity,
                                               const Vector3& residual, double variance,
                                               double gate) {
  using Tall = Eigen::Matrix<double, Size, 3>;
  using Square = Eigen::Matrix<double, Size, Size>;
  const Tall seen =
      covariance.template middleCols<Seen>(first).lazyProduct(sensitivity.transpose());
  const Matrix3 spread = sensitivity.lazyProduct(seen.template middleRows<Seen>(first)) +
                         variance * Matrix3::Identity();
  const Matrix3 weight = spread.inverse();
  Innovation innovation{residual, spread.diagonal().cwiseSqrt(), residual.dot(weight * residual),
                        0};
  if (!(std::abs(innovation.normalised_square) <= gate)) return {innovation};
  innovation.used = 1;

  // Joseph's form, (I - KH) P (I - KH)' + K R K', which tolerates rounding in K.
  const Tall gain = seen.lazyProduct(weight);
  const Square reduced = covariance - gain.lazyProduct(seen.transpose());
  const Tall remainder = variance * gain - reduced.template middleCols<Seen>(first).lazyProduct(
                                               sensitivity.transpose());
  const Square joseph = reduced + remainder.lazyProduct(gain.transpose());
  covariance = 0.5 * (joseph + joseph.transpose());
  return {innovation, gain.lazyProduct(residual)};
}

}  // namespace stationkeep

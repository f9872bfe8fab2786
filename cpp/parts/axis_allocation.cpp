#include "parts/axis_allocation.hpp"

#include <Eigen/LU>

namespace stationkeep {

Refusal AxisAllocation::configure(const char* kind, const Table<3>& axes, const Table<1>& limits) {
  if (auto refusal = check_counts(kind, {axes.rows(), limits.rows()})) return refusal;
  for (int row = 0; row < axes.rows(); ++row) {
    axes_.col(row) = axes[row];
    limits_[row] = limits[row];
    in_use_[static_cast<std::size_t>(row)] = true;
  }
  if (!spans(in_use_)) return "the " + std::string(kind) + "s' axes do not span three dimensions";
  use(in_use_);
  return {};
}

void AxisAllocation::use(const ActuatorSet& chosen) {
  in_use_ = chosen;
  const Axes axes = axes_of(chosen);
  Matrix3 gram = axes.lazyProduct(axes.transpose());
  if (!spans(chosen)) gram += 1e-3 * Matrix3::Identity();  // Damped least squares.
  const Matrix3 inverse = gram.inverse();
  pseudo_inverse_ = axes.transpose().lazyProduct(inverse);
}

bool AxisAllocation::spans(const ActuatorSet& chosen) const {
  const Axes axes = axes_of(chosen);
  const Matrix3 gram = axes.lazyProduct(axes.transpose());
  // For three axes this is the square of their volume: within 0.6 degrees of a plane is refused.
  return gram.determinant() >= 1e-4;
}

AxisAllocation::Axes AxisAllocation::axes_of(const ActuatorSet& chosen) const {
  Axes axes = axes_;
  for (int column = 0; column < kMaxActuators; ++column) {
    if (!chosen[static_cast<std::size_t>(column)]) axes.col(column).setZero();
  }
  return axes;
}

PerActuator AxisAllocation::limited(const PerActuator& shares) const {
  const double excess = shares.cwiseAbs().cwiseQuotient(limits_).maxCoeff();
  if (excess <= 1.0) return shares;
  // Rounding in the division could leave a share one bit past its limit.
  return (shares / excess).cwiseMin(limits_).cwiseMax(-limits_);
}

}  // namespace stationkeep

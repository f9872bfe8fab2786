#pragma once

#include <Eigen/LU>
#include <span>

#include "core/refusal.hpp"
#include "math/vector.hpp"

namespace stationkeep {

/// From nine numbers, row by row.
[[nodiscard]] inline Refusal read_inertia(std::span<const double> values, Matrix3& inertia) {
  if (values.size() != 9) return "inertia_kg_m2 must have three rows of three";
  inertia = Matrix3(values.data());
  const bool is_positive = inertia(0, 0) > 0.0 &&
                           inertia.topLeftCorner<2, 2>().determinant() > 0.0 &&
                           inertia.determinant() > 0.0;
  if (is_positive && inertia.allFinite() && inertia.isApprox(inertia.transpose())) return {};
  return "inertia_kg_m2 must be symmetric, with principal moments above zero";
}

/// No principal moment is greater than this, by Gershgorin's theorem.
[[nodiscard]] inline double moment_bound(const Matrix3& inertia) {
  return inertia.cwiseAbs().rowwise().sum().maxCoeff();
}

}  // namespace stationkeep

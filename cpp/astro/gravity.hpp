#pragma once

#include <array>
#include <vector>

#include "astro/earth.hpp"
#include "core/record.hpp"
#include "core/refusal.hpp"

namespace stationkeep {

/// Point-mass and J2 acceleration, in any frame in which the Earth's unit `axis` is given.
[[nodiscard]] Vector3 j2_gravity(const Vector3& position_m, const Vector3& axis,
                                 double j2 = kEarthJ2);

/// Derivative of the point-mass acceleration with respect to position, 1/s^2.
[[nodiscard]] Matrix3 gravity_gradient(const Vector3& position_m);

/// The state transition matrix of position and velocity over a short step, about a point mass.
[[nodiscard]] Eigen::Matrix<double, 6, 6> orbit_transition(const Cartesian& orbit, double step_s);

/// The Earth's field in spherical harmonics, by Cunningham's recursion on normalised functions
/// (Montenbruck and Gill 2000, section 3.2). It has no singularity at the poles.
class GravityField {
 public:
  GravityField() = default;
  /// `coefficients` has a row (C, S), fully normalised, for each order of each degree from 0 up.
  GravityField(const Table<2>& coefficients, int degree);

  [[nodiscard]] static int rows_needed(int degree) { return (degree + 1) * (degree + 2) / 2; }

  /// Replaces this field, unless the coefficients end before that degree.
  [[nodiscard]] Refusal load(const Table<2>& coefficients, Integer degree);

  /// Acceleration in Earth-fixed axes, the central term included.
  [[nodiscard]] Vector3 acceleration(const Vector3& position_itrf_m) const;

 private:
  static constexpr int kSimdWidth = 4;
  using SimdVector = std::array<double, kSimdWidth>;

  /// Solid harmonics V + iW of four neighbouring orders: the step of their recursion to the next
  /// degree, and the acceleration that V and W each give.
  struct alignas(sizeof(SimdVector)) Term {
    SimdVector from_previous{};
    std::array<SimdVector, 6> weights{};
  };

  /// The second is the first, compiled for AVX. Both do the same sums in the same order,
  /// so they agree to the last bit.
  [[nodiscard]] Vector3 sum(const Vector3& position_itrf_m) const;
  [[nodiscard]] Vector3 wide_sum(const Vector3& position_itrf_m) const;

  int top_degree_ = 0;
  bool has_wide_registers_ = false;
  std::vector<Term> terms_;  // By blocks of orders, and within a block by degree less order.
};

}  // namespace stationkeep

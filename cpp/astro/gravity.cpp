#include "astro/gravity.hpp"

#include <cmath>

namespace stationkeep {
namespace {

/// How the harmonic of degree n + 1 and order `column` accelerates. It enters through the
/// coefficients of degree n with the orders just below, equal to and just above its own.
Vector<6> harmonic_weights(const Table<2>& coefficients, int n, int column) {
  Vector<6> weights = Vector<6>::Zero();
  const auto coefficient = [&](int m) { return coefficients[n * (n + 1) / 2 + m]; };
  const double ratio = (2.0 * n + 1.0) / (2.0 * n + 3.0);
  if (const int m = column - 1; m >= 0) {
    const double scale = std::sqrt(ratio * (n + m + 1) * (n + m + 2) / (m == 0 ? 2.0 : 4.0));
    const Vector<2> cs = scale * coefficient(m);
    weights += Vector<6>(-cs[0], cs[1], 0.0, -cs[1], -cs[0], 0.0);
  }
  if (const int m = column; m <= n) {
    const Vector<2> cs = std::sqrt(ratio * (n + m + 1) * (n - m + 1)) * coefficient(m);
    weights += Vector<6>(0.0, 0.0, -cs[0], 0.0, 0.0, -cs[1]);
  }
  if (const int m = column + 1; m <= n) {
    const double scale = std::sqrt(ratio * (n - m + 1) * (n - m + 2) / (m == 1 ? 2.0 : 4.0));
    const Vector<2> cs = scale * coefficient(m);
    weights += Vector<6>(cs[0], cs[1], 0.0, cs[1], -cs[0], 0.0);
  }
  return weights;
}

}  // namespace

Vector3 j2_gravity(const Vector3& position_m, const Vector3& axis, double j2) {
  const double inverse_radius = 1.0 / position_m.norm();
  const Vector3 up = inverse_radius * position_m;
  const double sine = up.dot(axis);
  const double ratio = kEarthRadius * inverse_radius;
  const double oblate = 1.5 * j2 * ratio * ratio;
  return (-kEarthMu * inverse_radius * inverse_radius) *
         ((1.0 + oblate * (1.0 - 5.0 * sine * sine)) * up + 2.0 * oblate * sine * axis);
}

Matrix3 gravity_gradient(const Vector3& position_m) {
  const double radius = position_m.norm();
  const Vector3 up = position_m / radius;
  return (kEarthMu / (radius * radius * radius)) *
         (3.0 * up * up.transpose() - Matrix3::Identity());
}

Eigen::Matrix<double, 6, 6> orbit_transition(const Cartesian& orbit, double step_s) {
  const double h = step_s;
  const Matrix3 gradient = gravity_gradient(orbit.position_m + 0.5 * h * orbit.velocity_m_s);
  const Matrix3 same = Matrix3::Identity() + (h * h / 2.0) * gradient;
  const Matrix3 drift = h * Matrix3::Identity() + (h * h * h / 6.0) * gradient;
  Eigen::Matrix<double, 6, 6> transition;
  transition << same, drift, gradient * drift, same;
  return transition;
}

GravityField::GravityField(const Table<2>& coefficients, int degree) : top_degree_(degree + 1) {
#ifdef __x86_64__
  has_wide_registers_ = __builtin_cpu_supports("avx");
#endif
  double sectoral = 1.0;
  std::size_t block = 0;
  for (int m = 0; m <= top_degree_; ++m) {
    const auto element = static_cast<std::size_t>(m % kSimdWidth);
    if (element == 0) {
      block = terms_.size();
      terms_.resize(block + static_cast<std::size_t>(top_degree_ + 1 - m));
    }
    if (m > 0) sectoral *= std::sqrt((2.0 * m + 1.0) / (m == 1 ? 1.0 : 2.0 * m));
    // The weights take up the recursion's first factor, which leaves it one to read.
    double scale = sectoral;
    for (int n = m; n <= top_degree_; ++n) {
      Term& term = terms_[block + static_cast<std::size_t>(n - m)];
      term.from_previous[element] = (n - m) * (n + m) / (4.0 * n * n - 1.0);
      if (n > m) scale /= std::sqrt(term.from_previous[element]);
      if (n == 0) continue;
      const Vector<6> weights = scale * harmonic_weights(coefficients, n - 1, m);
      for (std::size_t k = 0; k < 6; ++k) term.weights[k][element] = weights[static_cast<int>(k)];
    }
  }
}

Refusal GravityField::load(const Table<2>& coefficients, Integer degree) {
  if (coefficients.rows() < rows_needed(static_cast<int>(degree))) {
    return "gravity_coefficients ends before degree " + std::to_string(degree);
  }
  *this = GravityField(coefficients, static_cast<int>(degree));
  return {};
}

[[gnu::always_inline]] inline Vector3 GravityField::sum(const Vector3& position_itrf_m) const {
  using Four = double __attribute__((vector_size(sizeof(SimdVector)), may_alias));
  const auto four = [](const SimdVector& values) -> const Four& {
    return *reinterpret_cast<const Four*>(values.data());
  };
  const double inverse_square = 1.0 / position_itrf_m.squaredNorm();
  const Vector3 scaled = (kEarthRadius * inverse_square) * position_itrf_m;
  const double rise = scaled.z(), fall = kEarthRadius * kEarthRadius * inverse_square;
  // The sectoral harmonics are the powers of x + iy. Within an order, all are real multiples.
  const double x = scaled.x(), y = scaled.y(), x2 = x * x - y * y, y2 = 2.0 * x * y;
  const double x4 = x2 * x2 - y2 * y2, y4 = 2.0 * x2 * y2;
  Four v = {1.0, x, x2, x2 * x - y2 * y}, w = {0.0, y, y2, x2 * y + y2 * x};
  Four total_x = {}, total_y = {}, total_z = {};
  const Term* term = terms_.data();
  for (int first_order = 0; first_order <= top_degree_; first_order += kSimdWidth) {
    Four multiple = {1.0, 1.0, 1.0, 1.0}, previous = {};
    Four vx = {}, vy = {}, vz = {}, wx = {}, wy = {}, wz = {};
    for (int n = first_order; n <= top_degree_; ++n, ++term) {
      vx += multiple * four(term->weights[0]);
      vy += multiple * four(term->weights[1]);
      vz += multiple * four(term->weights[2]);
      wx += multiple * four(term->weights[3]);
      wy += multiple * four(term->weights[4]);
      wz += multiple * four(term->weights[5]);
      const Four next = rise * multiple - (fall * four(term->from_previous)) * previous;
      previous = multiple;
      multiple = next;
    }
    total_x += v * vx + w * wx;
    total_y += v * vy + w * wy;
    total_z += v * vz + w * wz;
    const Four turned = x4 * v - y4 * w;
    w = x4 * w + y4 * v;
    v = turned;
  }
  const auto added = [](const Four& all) { return (all[0] + all[1]) + (all[2] + all[3]); };
  return (kEarthMu / (kEarthRadius * kEarthRadius) * std::sqrt(fall)) *
         Vector3(added(total_x), added(total_y), added(total_z));
}

#ifdef __x86_64__
[[gnu::target("avx")]]
#endif
Vector3 GravityField::wide_sum(const Vector3& position_itrf_m) const {
  return sum(position_itrf_m);
}

Vector3 GravityField::acceleration(const Vector3& position_itrf_m) const {
  return has_wide_registers_ ? wide_sum(position_itrf_m) : sum(position_itrf_m);
}

}  // namespace stationkeep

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
  for (int m = 0; m <= top_degree_; ++m) {
    for (int n = m; n <= top_degree_; ++n) {
      Term term;
      if (n == m) {
        term.from_previous = m == 0 ? 1.0 : std::sqrt((2.0 * m + 1.0) / (m == 1 ? 1.0 : 2.0 * m));
      } else {
        const double scale = (2.0 * n + 1.0) / ((n - m) * (n + m));
        term.from_previous = std::sqrt(scale * (2.0 * n - 1.0));
        term.from_second_previous = std::sqrt(scale * (n + m - 1) * (n - m - 1) / (2.0 * n - 3.0));
      }
      if (n > 0) term.weights = harmonic_weights(coefficients, n - 1, m);
      terms_.push_back(term);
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

Vector3 GravityField::acceleration(const Vector3& position_itrf_m) const {
  const double inverse_square = 1.0 / position_itrf_m.squaredNorm();
  const Vector3 scaled = (kEarthRadius * inverse_square) * position_itrf_m;
  const double ratio_squared = kEarthRadius * kEarthRadius * inverse_square;
  double sectoral_v = std::sqrt(ratio_squared);
  double sectoral_w = 0.0;
  Vector3 total = Vector3::Zero();
  const Term* term = terms_.data();
  for (int m = 0; m <= top_degree_; ++m) {
    sectoral_v *= term->from_previous;
    sectoral_w *= term->from_previous;
    // Within an order every harmonic is a real multiple of the sectoral one.
    Eigen::Matrix<double, 6, 1> sum = term->weights;
    double previous = 0.0;
    double multiple = 1.0;
    ++term;
    for (int n = m + 1; n <= top_degree_; ++n, ++term) {
      const double next = (term->from_previous * scaled.z()) * multiple -
                          (term->from_second_previous * ratio_squared) * previous;
      previous = multiple;
      multiple = next;
      sum += multiple * term->weights;
    }
    total += sectoral_v * sum.head<3>() + sectoral_w * sum.tail<3>();
    const double turned_v = scaled.x() * sectoral_v - scaled.y() * sectoral_w;
    sectoral_w = scaled.x() * sectoral_w + scaled.y() * sectoral_v;
    sectoral_v = turned_v;
  }
  return (kEarthMu / (kEarthRadius * kEarthRadius)) * total;
}

}  // namespace stationkeep

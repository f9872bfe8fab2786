#include "predictive/reference_nodes.hpp"

#include "astro/secular_rates.hpp"
#include "math/rotation.hpp"

namespace stationkeep {
namespace {

/// At the node.
Vector<2> eccentricity_of(double radius_m, double radial_m_s, double across_m_s) {
  const double scale = radius_m * across_m_s / kEarthMu;
  return {scale * across_m_s - 1.0, -scale * radial_m_s};
}

}  // namespace

Refusal ReferenceNodes::configure(const Table<6>& rows, double cycle_s, double origin_s) {
  if (rows.rows() == 0) return "it needs a guidance table: an [orbit] of type \"repeating\"";
  rows_ = &rows;
  cycle_ = from_seconds(cycle_s);
  origin_ = from_seconds(origin_s);
  period_s_ = cycle_s / rows.rows();
  radius_m_ = std::cbrt(kEarthMu * (period_s_ / (2.0 * kPi)) * (period_s_ / (2.0 * kPi)));
  inclination_rad_ = rows[0][5];
  for (int row = 0; row < rows.rows(); ++row) {
    if (std::abs(rows[row][0] - row * period_s_) > 60.0 || rows[row][2] < kEarthRadius) {
      return "row " + std::to_string(row) + " of reference_nodes is not a node of that cycle";
    }
  }
  if (radius_m_ < kEarthRadius) return "reference_cycle_s is too short for so many nodes";
  return {};
}

NodeError ReferenceNodes::error(Time time, const Cartesian& at_node) const {
  const double into_s = to_seconds(((time - origin_) % cycle_ + cycle_) % cycle_);
  const Vector<6> wanted =
      (*rows_)[static_cast<int>(std::lround(into_s / period_s_)) % rows_->rows()];
  const double late_s = std::remainder(into_s - wanted[0], to_seconds(cycle_));

  const Vector3& r = at_node.position_m;
  const double radius = r.norm();
  const Vector<2> eccentricity = eccentricity_of(radius, r.dot(at_node.velocity_m_s) / radius,
                                                 r.cross(at_node.velocity_m_s).norm() / radius);
  const Vector<2> swing =
      2.0 * radius_m_ * (eccentricity - eccentricity_of(wanted[2], wanted[3], wanted[4]));
  const double day_s = SecularRates(radius_m_, inclination_rad_, kEarthJ2).nodal_day_s();
  const double east = wrap_angle(std::atan2(r.y(), r.x()) - wanted[1]);
  return {-radius_m_ * late_s * wanted[4] / wanted[2] + swing[1],
          radius_m_ * (east + 2.0 * kPi * late_s / day_s), swing};
}

}  // namespace stationkeep

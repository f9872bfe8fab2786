#include "transfer/site_passes.hpp"

#include "astro/geodesy.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

Vector3 above_site(double latitude_rad, double longitude_rad, double radius_m) {
  const auto [up, foot, length] = site_vertical(latitude_rad, longitude_rad);
  return (foot + (radius_m - foot.dot(up)) * up).normalized();
}

std::optional<Pass> next_pass(const Vector3& site, bool is_ascending, double inclination_rad,
                              double node_rad, double nodal_day_s) {
  // The plane wobbles by this much, so a site just beyond it is passed at the top of the orbit.
  constexpr double kWobble = 1e-3;
  const double reach = std::sin(inclination_rad);
  if (!(std::abs(site.z()) <= reach + kWobble)) return {};
  const double rising = reach > 0.0 ? std::asin(std::clamp(site.z() / reach, -1.0, 1.0)) : 0.0;
  const double argument = is_ascending ? rising : kPi - rising;
  // The arctangents of eq. 5 are half a day out where the cosine is negative.
  const double from_node =
      std::atan2(std::cos(inclination_rad) * std::sin(argument), std::cos(argument));
  const double turns = (node_rad + from_node - std::atan2(site.y(), site.x())) / (2.0 * kPi);
  return Pass{(turns - std::floor(turns)) * nodal_day_s, argument};
}

}  // namespace stationkeep

#pragma once

#include "astro/earth.hpp"

namespace stationkeep {

/// J2's steady rates on a circular orbit, rad/s.
struct SecularRates {
  /// Of the argument of latitude. Eq. 8 with the Keplerian rate would be 2 degrees out.
  double phase = 0.0;
  double node = 0.0;

  SecularRates(double radius_m, double inclination_rad, double j2);

  /// In which a site comes round to the plane again. The sidereal day of the paper is 270 s short.
  [[nodiscard]] double nodal_day_s() const;
};

}  // namespace stationkeep

#pragma once

#include "astro/earth.hpp"

namespace stationkeep {

/// The secular rates that J2 gives a circular orbit, in rad/s.
struct SecularRates {
  /// The rate of the argument of latitude. With the Keplerian rate, eq. 8 of the site overflight
  /// paper would be 2 degrees out.
  double phase = 0.0;
  double node = 0.0;

  SecularRates(double radius_m, double inclination_rad, double j2);

  /// The time in which a site returns to the orbit's plane. The sidereal day, which that paper
  /// uses, is 270 s short.
  [[nodiscard]] double nodal_day_s() const;
};

}  // namespace stationkeep

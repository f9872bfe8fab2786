#include "astro/secular_rates.hpp"

#include "astro/brouwer.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

SecularRates::SecularRates(double radius_m, double inclination_rad, double j2) {
  const double oblate = 1.5 * j2 * (kEarthRadius / radius_m) * (kEarthRadius / radius_m);
  const double cosine = std::cos(inclination_rad);
  phase = mean_motion(radius_m) * (1.0 + oblate * (4.0 * cosine * cosine - 1.0));
  node = -mean_motion(radius_m) * oblate * cosine;
}

double SecularRates::nodal_day_s() const {
  return 2.0 * kPi / (kEarthRate - node);
}

}  // namespace stationkeep

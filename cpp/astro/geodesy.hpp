#pragma once

#include <cmath>

#include "math/vector.hpp"

namespace stationkeep {

/// The vertical of a place on the WGS 84 ellipsoid, in ITRF.
struct SiteVertical {
  Vector3 up;
  /// Where it meets the Earth's axis, and how far that is below the surface.
  Vector3 foot_m;
  double length_m = 0.0;
};

[[nodiscard]] inline SiteVertical site_vertical(double latitude_rad, double longitude_rad) {
  constexpr double kEquator = 6378137.0;  // m
  constexpr double kEccentricitySquared = 6.69437999014e-3;
  const double sine = std::sin(latitude_rad), cosine = std::cos(latitude_rad);
  const double length = kEquator / std::sqrt(1.0 - kEccentricitySquared * sine * sine);
  return {{cosine * std::cos(longitude_rad), cosine * std::sin(longitude_rad), sine},
          {0.0, 0.0, -kEccentricitySquared * length * sine},
          length};
}

}  // namespace stationkeep

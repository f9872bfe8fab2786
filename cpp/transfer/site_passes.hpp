/// \file
/// When a ground site turns under an orbit's plane (Guelman and Shiryaev, eqs 5 and 6).
#pragma once

#include <optional>

#include "messages/states.hpp"

namespace stationkeep {

/// The unit vector, in ITRF, to the point at `radius_m` straight above a geodetic place.
[[nodiscard]] Vector3 above_site(double latitude_rad, double longitude_rad, double radius_m);

struct Pass {
  double wait_s = 0.0;
  double latitude_argument_rad = 0.0;
};

/// The first pass on one arc, of a site given as a unit vector about the equator of date. Nothing
/// if it is further from the equator than the orbit goes.
[[nodiscard]] std::optional<Pass> next_pass(const Vector3& site, bool is_ascending,
                                            double inclination_rad, double node_rad,
                                            double nodal_day_s);

}  // namespace stationkeep

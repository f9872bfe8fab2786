#pragma once

#include "astro/earth.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The Frenet frame: X along the velocity, Y along the orbit normal, Z near the zenith
/// (Garulli et al. 2011, eqs 48 and 51).
[[nodiscard]] AttitudeTarget frenet_target(const Cartesian& orbit);

/// The local-vertical, local-horizontal frame: Z to the nadir, Y against the orbit normal.
[[nodiscard]] AttitudeTarget lvlh_target(const Cartesian& orbit);

}  // namespace stationkeep

#pragma once

#include "astro/earth.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// Mean elements of a bound orbit, given in a frame whose z axis is the Earth's.
///
/// Removes Brouwer's first-order short-period terms of J2. They are applied in polar-nodal
/// variables, where circular orbits and the critical inclination are ordinary points, and the map
/// is inverted by iteration: negating J2 would leave up to 50 m in the semi-major axis.
[[nodiscard]] MeanElements mean_elements(const Cartesian& osculating, double j2 = kEarthJ2);

/// The position and velocity on the Keplerian orbit of these elements.
[[nodiscard]] Cartesian cartesian_of(const MeanElements& elements);

/// Reference less estimate, with the angles wrapped (Garulli et al. 2011, eq. 54).
[[nodiscard]] MeanElements element_error(const MeanElements& reference,
                                         const MeanElements& estimate);

/// The same orbit's elements with its angles counted from another orbit's node, for planes that
/// nearly coincide. Near the equator two such orbits can have nodes far apart.
[[nodiscard]] MeanElements from_node_of(const MeanElements& other, const MeanElements& own);

[[nodiscard]] inline double mean_motion(double semi_major_axis_m) {
  return std::sqrt(kEarthMu / semi_major_axis_m) / semi_major_axis_m;
}

}  // namespace stationkeep

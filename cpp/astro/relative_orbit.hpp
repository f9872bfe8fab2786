/// \file
/// A nearly circular orbit as seen from a nearby one. Nothing here is singular at the equator.
#pragma once

#include "astro/brouwer.hpp"

namespace stationkeep {

/// The own orbit less the reference, in metres: the semi-major axis, the mean phase, and the
/// eccentricity vector along the radius and against the motion. The radial error is the first less
/// the third.
[[nodiscard]] Vector<4> in_plane_error(const MeanElements& reference, const MeanElements& own);

[[nodiscard]] inline double along_track_error(const Vector<4>& in_plane_error_m) {
  return in_plane_error_m[1] + 2.0 * in_plane_error_m[3];
}

/// The small rotation from the own plane to the reference's, times the orbit's radius. Its length
/// is the greatest cross-track error, and it points to where a delta-v along the orbit's normal
/// reduces that error most.
[[nodiscard]] Vector3 plane_error(const MeanElements& reference, const MeanElements& own);

[[nodiscard]] Vector3 orbit_normal(double inclination_rad, double node_rad);
[[nodiscard]] inline Vector3 orbit_normal(const MeanElements& elements) {
  return orbit_normal(elements.inclination_rad, elements.node_rad);
}
[[nodiscard]] double orbit_period(const MeanElements& elements);
/// The unit vector to the mean position.
[[nodiscard]] Vector3 mean_direction(const MeanElements& elements);

}  // namespace stationkeep

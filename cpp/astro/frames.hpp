/// \file
/// The CIO-based rotation from GCRF to ITRF (IERS Conventions 2010, chapter 5).
#pragma once

#include "core/bus.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// Rotation to the equator of date. Its last row is the Earth's axis in GCRF.
[[nodiscard]] Matrix3 cirs_from_gcrf(const Stamped<EarthOrientation>& upload, Time time);

/// Rotation to the axes that turn with the Earth about its pole of date: ITRF without polar motion.
[[nodiscard]] Matrix3 tirs_from_gcrf(const Stamped<EarthOrientation>& upload, Time time);

[[nodiscard]] Matrix3 itrf_from_gcrf(const Stamped<EarthOrientation>& upload, Time time);

}  // namespace stationkeep

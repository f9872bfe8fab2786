#pragma once

#include "astro/gravity.hpp"
#include "core/bus.hpp"
#include "messages/sensors.hpp"

namespace stationkeep {

/// Moves a virtual spacecraft that feels only gravity (Garulli et al. 2011, eq. 47): the Earth's,
/// and with `has_third_bodies` that of the Sun and the Moon.
[[nodiscard]] Cartesian fall_freely(const GravityField& field,
                                    const Stamped<EarthOrientation>& earth, Cartesian state,
                                    Time from, Time to, bool has_third_bodies = false);

}  // namespace stationkeep

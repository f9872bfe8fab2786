#pragma once

#include "pointing/two_vector.hpp"

namespace stationkeep {

/// The aim that holds this attitude in the orbit's frame.
[[nodiscard]] Aim holding(const Quaternion& q_inertial_from_body, const Sky& sky);

/// The same for the nearest of a fixed set of attitudes that stays out of the hard cones over the
/// first half of the forecast, or else for the one that comes closest to that.
[[nodiscard]] Aim holding_clear(const Quaternion& q_inertial_from_body, const Sky& sky,
                                const SkyForecast& forecast, const KeepOut& cones);

}  // namespace stationkeep

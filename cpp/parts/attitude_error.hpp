#pragma once

#include "core/bus.hpp"
#include "math/rotation.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The target carried on at its own rate, for guidance that runs slower than control.
[[nodiscard]] AttitudeTarget carried_to(Time time, const Stamped<AttitudeTarget>& target);

[[nodiscard]] Quaternion q_target_from_body(const AttitudeEstimate& estimate,
                                            const AttitudeTarget& target);

}  // namespace stationkeep

#include "parts/attitude_error.hpp"

namespace stationkeep {

AttitudeTarget carried_to(Time time, const Stamped<AttitudeTarget>& target) {
  const Quaternion turn = turn_axes(to_seconds(time - target.time_ns) * target.rate_rad_s);
  return {to_scalar_first(turn * from_scalar_first(target.q_target_from_inertial)),
          target.rate_rad_s};
}

Quaternion q_target_from_body(const AttitudeEstimate& estimate, const AttitudeTarget& target) {
  return from_scalar_first(target.q_target_from_inertial) *
         from_scalar_first(estimate.q_body_from_inertial).conjugate();
}

}  // namespace stationkeep

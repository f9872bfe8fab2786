#pragma once

#include "astro/earth.hpp"
#include "core/task.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The Frenet frame: X along the velocity, Y along the orbit normal, Z near the zenith
/// (Garulli et al. 2011, eqs 48 and 51).
[[nodiscard]] AttitudeTarget frenet_target(const Cartesian& orbit);

/// The local-vertical, local-horizontal frame: Z to the nadir, Y against the orbit normal.
[[nodiscard]] AttitudeTarget lvlh_target(const Cartesian& orbit);

SK_PARAMETERS(ReferenceAttitudeParameters,
              "Points body X along the estimated velocity and Y along the orbit normal.");

class ReferenceAttitudeTask final : public TaskWith<ReferenceAttitudeParameters> {
 public:
  void step(Time now) override;

 private:
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<AttitudeTarget> target_{*this, "attitude_target"};
};

SK_PARAMETERS(LvlhAttitudeParameters,
              "Points body Z to the estimated nadir and Y against the orbit normal.",
              (double, max_doubt_rad, "rad", "",
               "No target is given while the orbit's deviations would turn it by more",
               positive().or_default(2e-5)));

class LvlhAttitudeTask final : public TaskWith<LvlhAttitudeParameters> {
 public:
  void step(Time now) override;

 private:
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<AttitudeTarget> target_{*this, "attitude_target"};
};

}  // namespace stationkeep

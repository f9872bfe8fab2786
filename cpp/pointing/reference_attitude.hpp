#pragma once

#include "core/task.hpp"
#include "messages/states.hpp"

namespace stationkeep {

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
              (double, max_sigma_rad, "rad", "",
               "No target is published while the orbit estimate's standard deviation would turn "
               "the target by more than this",
               positive().or_default(2e-5).also_named("max_doubt_rad")));

class LvlhAttitudeTask final : public TaskWith<LvlhAttitudeParameters> {
 public:
  void step(Time now) override;

 private:
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<AttitudeTarget> target_{*this, "attitude_target"};
};

}  // namespace stationkeep

#pragma once

#include "astro/gravity.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ReferenceOrbitParameters,
    "Integrates the orbit to be kept: the planned one, under gravity alone.",
    (Integer, gravity_degree, "", "", "Degree and order of the field", between(0, 70).fixed()),
    (Table<2>, gravity_coefficients, "", "ITRF",
     "Normalised C and S, for each order of each degree from 0 up", any_number()),
    (Vector3, planned_position_m, "m", "GCRF", "Position at start-up", any_number().fixed()),
    (Vector3, planned_velocity_m_s, "m/s", "GCRF", "Velocity at start-up", any_number().fixed()),
    (Integer, third_bodies, "", "",
     "1 lets the Sun and the Moon move the reference, so that no thrust is spent against them",
     between(0, 1).or_default(0)));

class ReferenceOrbitTask final : public TaskWith<ReferenceOrbitParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Output<OrbitState> reference_{*this, "reference_orbit"};

  GravityField field_;
  Cartesian state_{Vector3::Zero(), Vector3::Zero()};
  Time time_ = 0;
};

}  // namespace stationkeep

#pragma once

#include "astro/gravity.hpp"
#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ReferenceOrbitParameters,
    "Integrates the orbit to be kept, under gravity alone. That is the planned orbit; or, if a "
    "later phase puts the task in charge, the orbit that is estimated then.",
    (Integer, gravity_degree, "", "", "Degree and order of the field", between(0, 70).fixed()),
    (Table<2>, gravity_coefficients, "", "ITRF",
     "Normalised C and S, for each order of each degree from 0 up", any_number()),
    (Vector3, planned_position_m, "m", "GCRF", "Position at start-up", any_number().fixed()),
    (Vector3, planned_velocity_m_s, "m/s", "GCRF", "Velocity at start-up", any_number().fixed()),
    (Integer, third_bodies, "", "",
     "1 lets the Sun and the Moon move the reference, so that no thrust is spent against them",
     between(0, 1).or_default(0).since(2)));

class ReferenceOrbitTask final : public TaskWith<ReferenceOrbitParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void take_charge(Time /*now*/) override { awaits_estimate_ = true; }

 private:
  Input<EarthOrientation> earth_{*this, "earth_orientation"};
  Output<OrbitState> reference_{*this, "reference_orbit"};
  Input<OrbitState> estimate_{*this, "orbit_estimate", Role::reads_if_connected};
  EventSource captured_{*this, "reference_captured", "The estimated orbit becomes the reference"};
  EventSource missing_{*this, "no_estimate",
                       "There is no reference: a later phase needs the topic orbit_estimate",
                       Severity::warning};

  GravityField field_;
  Cartesian state_{Vector3::Zero(), Vector3::Zero()};
  Time time_ = 0;
  bool awaits_estimate_ = false;
};

}  // namespace stationkeep
